#include "study/verify/comparison.h"

#include "core/errors.h"
#include "core/serial/digest.h"

namespace pdesmas::detail {
namespace {

Reference::Mark MarkOf(Time time, std::span<const double> observables) {
  Digest digest;
  digest.Add(0, 0, std::as_bytes(observables));
  return {time, kNobody, digest.low()};
}

class Comparer final : public RunObserver {
 public:
  Comparer(const Reference& reference, const OnVerifying& on_progress, bool traced)
      : reference_(reference),
        on_progress_(on_progress),
        cycles_(traced ? 0 : reference.cycles.size()) {}

  void OnProgress(Time gvt, std::uint64_t /*cycles*/, Seconds /*elapsed*/) override {
    if (cut_at_ || gvt >= reference_.until || on_progress_(gvt)) return;
    cut_at_ = gvt;
    throw ModelError("the check is out of time");
  }

  void OnTrace(Time time, AgentId agent, const TracedCycle& cycle) override {
    if (divergence_) return;
    const Reference::Mark* expected = NextCycle();
    if (expected != nullptr && *expected == Reference::Mark{time, agent, cycle.fingerprint}) {
      ++cycles_;
      return;
    }
    // One of the two runs may have a cycle that the other lacks.
    divergence_ = expected != nullptr && expected->time <= time
                      ? Divergence{expected->time, expected->agent}
                      : Divergence{time, agent};
    throw ModelError("the runs have parted");
  }

  void OnSample(Time time, std::span<const double> observables) override {
    if (!odd_sample_ && reference_.samples.at(samples_++) != MarkOf(time, observables))
      odd_sample_ = time;
  }

  Comparison Result(const std::string& digest, const std::string& failure) const {
    if (divergence_ || (cut_at_ && !odd_sample_)) return {divergence_, cut_at_};
    if (const Reference::Mark* missing = NextCycle(); missing != nullptr && !cut_at_)
      return {Divergence{missing->time, missing->agent, failure}};
    if (digest == reference_.outcome.digest) return {};
    return {
        Divergence{odd_sample_.value_or(reference_.until), std::nullopt, cut_at_ ? "" : failure}};
  }

 private:
  const Reference::Mark* NextCycle() const {
    return cycles_ < reference_.cycles.size() ? &reference_.cycles[cycles_] : nullptr;
  }

  const Reference& reference_;
  const OnVerifying& on_progress_;
  std::size_t cycles_;
  std::size_t samples_ = 0;
  std::optional<Divergence> divergence_;
  std::optional<Time> odd_sample_;
  std::optional<Time> cut_at_;
};

}  // namespace

void Reference::OnSample(Time time, std::span<const double> observables) {
  samples.push_back(MarkOf(time, observables));
}

Comparison Compare(const Reference& reference, const std::function<Outcome(RunObserver&)>& run,
                   const OnVerifying& on_progress, bool traced) {
  Comparer comparer(reference, on_progress, traced);
  try {
    return comparer.Result(run(comparer).digest, "");
  } catch (const std::exception& error) {
    return comparer.Result("", CauseOf(error));
  }
}

}  // namespace pdesmas::detail

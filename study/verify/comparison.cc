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
  explicit Comparer(const Reference& reference) : reference_(reference) {}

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

  std::optional<Divergence> Result(const std::string& digest, const std::string& failure) const {
    if (divergence_) return divergence_;
    if (const Reference::Mark* missing = NextCycle())
      return Divergence{missing->time, missing->agent, failure};
    if (digest == reference_.outcome.digest) return std::nullopt;
    return Divergence{odd_sample_.value_or(reference_.until), std::nullopt, failure};
  }

 private:
  const Reference::Mark* NextCycle() const {
    return cycles_ < reference_.cycles.size() ? &reference_.cycles[cycles_] : nullptr;
  }

  const Reference& reference_;
  std::size_t cycles_ = 0;
  std::size_t samples_ = 0;
  std::optional<Divergence> divergence_;
  std::optional<Time> odd_sample_;
};

}  // namespace

void Reference::OnSample(Time time, std::span<const double> observables) {
  samples.push_back(MarkOf(time, observables));
}

std::optional<Divergence> Compare(const Reference& reference,
                                  const std::function<Outcome(RunObserver&)>& run) {
  Comparer comparer(reference);
  try {
    return comparer.Result(run(comparer).digest, "");
  } catch (const std::exception& error) {
    return comparer.Result("", CauseOf(error));
  }
}

}  // namespace pdesmas::detail

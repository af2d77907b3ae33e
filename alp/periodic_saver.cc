#include "alp/periodic_saver.h"

#include "alp/context.h"
#include "alp/model.h"
#include "core/think.h"

namespace pdesmas::detail {
namespace {

using Mode = StateSaving::Mode;

constexpr std::uint32_t kIntervalUnderReversal = 256;

}  // namespace

PeriodicSaver::PeriodicSaver(const Model& model, const RecordLayout& layout,
                             const StateSaving& saving, const Key& gvt)
    : model_(model), layout_(layout), saving_(saving), gvt_(gvt) {}

std::uint32_t PeriodicSaver::interval() const {
  if (saving_.mode == Mode::kAdaptive) return tuner_.interval();
  return saving_.mode == Mode::kReverse ? kIntervalUnderReversal : saving_.interval;
}

bool PeriodicSaver::Takes(AgentRecord& agent) {
  timed_ = tuner_.CountCycle();
  if (timed_ || saving_.mode != Mode::kAdaptive || interval() > 1) return true;
  tuner_.CountCopy();
  std::vector<Step>& steps = trails_[agent];
  if (steps.empty()) return false;
  steps.back().leads_on = false;
  if (steps.back().key < gvt_) steps = std::vector<Step>();
  return false;
}

// Called as a snapshot is about to be taken.
void PeriodicSaver::DropCommitted(std::vector<Step>& steps) const {
  const std::size_t committed = Trails<Step>::CountBefore(steps, gvt_);
  const std::size_t unneeded =
      committed == steps.size() ? committed : committed - steps[committed].since_snapshot;
  steps.erase(steps.begin(), steps.begin() + static_cast<std::ptrdiff_t>(unneeded));
}

PeriodicSaver::Step& PeriodicSaver::AddStep(AgentRecord& agent, const Invocation& invocation) {
  std::vector<Step>& steps = trails_[agent];
  Step step{invocation.key, invocation.handler};
  if (!steps.empty() && steps.back().leads_on && steps.back().since_snapshot + 1 < interval()) {
    step.since_snapshot = steps.back().since_snapshot + 1;
  } else {
    DropCommitted(steps);
    const Stopwatch stopwatch;
    step.snapshot = Snapshot(layout_.spec, layout_.state(agent));
    tuner_.CountSnapshot(stopwatch.Elapsed());
  }
  return steps.emplace_back(std::move(step));
}

void PeriodicSaver::Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) {
  Step& step = AddStep(agent, invocation);
  std::optional<Stopwatch> stopwatch;
  if (timed_) stopwatch.emplace();
  TapingPort taping(model_.definition(), layout_, port, invocation.message, step.tape);
  if (saving_.mode == Mode::kReverse) taping.memo = &step.memo;
  Context world(taping);
  invocation.handler(model_, layout_.state(agent), invocation.message, world);
  step.finished = true;
  step.leads_on = taping.whole();
  if (timed_)
    tuner_.TimeCycle(stopwatch->Elapsed() + Seconds(model_.definition().think_us / 1e6),
                     step.tape.size());
}

// To the state before the last of the steps.
void PeriodicSaver::CoastTo(void* state, std::span<const Step> steps) {
  steps = steps.last(steps.back().since_snapshot + 1);
  steps.front().snapshot.CopyOver(layout_.spec, state);
  for (const Step& step : steps.first(steps.size() - 1)) {
    CoastingPort coasting(model_.definition(), layout_, step.key, step.tape.bytes());
    Context world(coasting);
    step.handler(model_, state, coasting.message(), world);
    if (const double think_us = model_.definition().think_us; think_us > 0)
      BurnProcessorTime(think_us);
  }
  tuner_.CountRestore(steps.size() - 1);
}

void PeriodicSaver::Undo(AgentRecord& agent, const Key& key) {
  std::vector<Step>& steps = trails_[agent];
  const std::size_t kept = Trails<Step>::CountBefore(steps, key);
  if (kept == steps.size()) return;
  void* state = layout_.state(agent);
  if (saving_.mode == Mode::kReverse && steps.back().finished) {
    for (std::size_t i = steps.size(); i > kept; --i)
      layout_.spec.undo(model_, state, steps[i - 1].memo);
    tuner_.CountRestore(0);
  } else {
    CoastTo(state, std::span(steps).first(kept + 1));
  }
  steps.resize(kept);
}

void PeriodicSaver::Forget(AgentRecord& agent, const Key& key) {
  std::vector<Step>& steps = trails_[agent];
  steps.resize(Trails<Step>::CountBefore(steps, key));
  tuner_.CountRestore(0);
}

}  // namespace pdesmas::detail

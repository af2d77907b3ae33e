#include "alp/state_saving/periodic_saver.h"

#include <algorithm>

#include "api/context.h"
#include "api/model.h"
#include "core/os/think.h"

namespace pdesmas::detail {
namespace {

using Mode = StateSaving::Mode;

constexpr std::uint32_t kIntervalUnderReversal = 64;
constexpr std::size_t kMostSpareStretches = 16;

template <class Step>
std::size_t CountBefore(const std::vector<Step>& steps, const Key& key) {
  return static_cast<std::size_t>(std::ranges::lower_bound(steps, key, std::less(), &Step::key) -
                                  steps.begin());
}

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
  tuner_.CountSnapshot();
  std::vector<Stretch>& trail = trails_[agent];
  if (trail.empty()) return false;
  trail.back().leads_on = false;
  DropCommitted(trail);
  return false;
}

void PeriodicSaver::Recycle(Stretch stretch) {
  stretch.steps.clear();
  stretch.tape.clear();
  if (spare_.size() < kMostSpareStretches) spare_.push_back(std::move(stretch));
}

// No cycle is to be added to the last stretch.
void PeriodicSaver::DropCommitted(std::vector<Stretch>& trail) {
  auto needed = trail.begin();
  for (; needed != trail.end() && needed->steps.back().key < gvt_; ++needed)
    Recycle(std::move(*needed));
  trail.erase(trail.begin(), needed);
}

PeriodicSaver::Stretch& PeriodicSaver::StretchFor(AgentRecord& agent, const Key& key) {
  std::vector<Stretch>& trail = trails_[agent];
  if (!trail.empty() && trail.back().leads_on && trail.back().steps.size() < interval())
    return trail.back();
  DropCommitted(trail);
  Stretch stretch;
  if (!spare_.empty()) {
    stretch = std::move(spare_.back());
    spare_.pop_back();
  }
  stretch.key = key;
  // New memory costs page faults, but only once, so they must not count towards the interval.
  const bool fresh = !stretch.snapshot;
  if (fresh) stretch.snapshot = Snapshot(layout_.spec, layout_.state(agent));
  tuner_.CountSnapshot();
  if (!fresh || tuner_.needs_timings()) {
    const Stopwatch stopwatch;
    stretch.snapshot.Retake(layout_.spec, layout_.state(agent));
    tuner_.TimeSnapshot(stopwatch.Elapsed());
  }
  return trail.emplace_back(std::move(stretch));
}

void PeriodicSaver::Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) {
  Stretch& stretch = StretchFor(agent, invocation.key);
  Step& step =
      stretch.steps.emplace_back(Step{invocation.key, invocation.handler, stretch.tape.size()});
  stretch.finished = stretch.leads_on = false;
  std::optional<Stopwatch> stopwatch;
  if (timed_) stopwatch.emplace();
  TapingPort taping(model_.definition(), layout_, port, invocation.message, stretch.tape);
  if (saving_.mode == Mode::kReverse) taping.memo = &step.memo;
  Context world(taping);
  invocation.handler(model_, layout_.state(agent), invocation.message, world);
  stretch.finished = true;
  stretch.leads_on = taping.whole();
  if (!timed_) return;
  tuner_.TimeCycle(stopwatch->Elapsed() + Seconds(model_.definition().think_us / 1e6),
                   stretch.tape.size() - step.start);
}

// To the state before that step.
void PeriodicSaver::CoastTo(void* state, const Stretch& stretch, std::size_t step) {
  stretch.snapshot.CopyOver(layout_.spec, state);
  for (const Step& earlier : std::span(stretch.steps).first(step)) {
    CoastingPort coasting(model_.definition(), layout_, earlier.key,
                          stretch.tape.bytes().subspan(earlier.start));
    Context world(coasting);
    earlier.handler(model_, state, coasting.message(), world);
    if (const double think_us = model_.definition().think_us; think_us > 0)
      BurnProcessorTime(think_us);
  }
  tuner_.CountRestore(step);
}

void PeriodicSaver::Reverse(void* state, std::vector<Stretch>& trail, const Key& key) {
  for (auto stretch = trail.rbegin(); stretch != trail.rend() && key <= stretch->steps.back().key;
       ++stretch) {
    for (auto step = stretch->steps.rbegin(); step != stretch->steps.rend() && key <= step->key;
         ++step)
      layout_.spec.undo(model_, state, step->memo);
  }
  tuner_.CountRestore(0);
}

void PeriodicSaver::Truncate(std::vector<Stretch>& trail, const Key& key) {
  for (; !trail.empty() && key <= trail.back().key; trail.pop_back())
    Recycle(std::move(trail.back()));
  if (trail.empty()) return;
  Stretch& last = trail.back();
  const std::size_t kept = CountBefore(last.steps, key);
  if (kept == last.steps.size()) return;
  last.tape.DropBack(last.tape.size() - last.steps[kept].start);
  last.steps.resize(kept);
  last.finished = last.leads_on = true;
}

void PeriodicSaver::Undo(AgentRecord& agent, const Key& key) {
  std::vector<Stretch>& trail = trails_[agent];
  const auto first = std::ranges::partition_point(
      trail, [&](const Stretch& stretch) { return stretch.steps.back().key < key; });
  if (first == trail.end()) return;
  if (saving_.mode == Mode::kReverse && trail.back().finished) {
    Reverse(layout_.state(agent), trail, key);
  } else {
    CoastTo(layout_.state(agent), *first, CountBefore(first->steps, key));
  }
  Truncate(trail, key);
}

void PeriodicSaver::Forget(AgentRecord& agent, const Key& key) {
  Truncate(trails_[agent], key);
  tuner_.CountRestore(0);
}

}  // namespace pdesmas::detail

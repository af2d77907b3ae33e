#include "alp/state_saving/periodic_saver.h"

#include <algorithm>

#include "api/context.h"
#include "api/model.h"

namespace pdesmas::detail {
namespace {

using Mode = StateSaving::Mode;

constexpr std::uint32_t kIntervalUnderReversal = 64;
constexpr std::size_t kMostSpareSegments = 16;

template <class Step>
std::size_t CountBefore(const std::vector<Step>& steps, const Key& key) {
  return static_cast<std::size_t>(std::ranges::lower_bound(steps, key, std::less(), &Step::key) -
                                  steps.begin());
}

}  // namespace

std::uint32_t PeriodicSaver::interval() const {
  if (saving_.mode == Mode::kAdaptive) return tuner_.interval();
  return saving_.mode == Mode::kReverse ? kIntervalUnderReversal : saving_.interval;
}

// A copy is freed as soon as its cycle commits, while a snapshot stays for as long as its agent.
bool PeriodicSaver::MayLog() const {
  return !parts_.short_of_memory && tuner_.HasRoomForALog(parts_.state_size.bytes());
}

bool PeriodicSaver::SavesNextCycle(AgentRecord& agent) {
  timed_ = tuner_.CountCycle();
  if (saving_.mode != Mode::kAdaptive || ((timed_ || interval() > 1) && MayLog())) return true;
  tuner_.CountSnapshot();
  if (logs_.empty()) return false;
  std::vector<Segment>& segments = logs_[agent];
  if (segments.empty()) return false;
  segments.back().can_continue = false;
  DropCommitted(segments, false);
  return false;
}

void PeriodicSaver::Recycle(Segment segment) {
  segment.steps.clear();
  segment.inputs.clear();
  if (spare_.size() < kMostSpareSegments) spare_.push_back(std::move(segment));
}

// Fossil collection: drops the segments whose cycles have all committed.
void PeriodicSaver::DropCommitted(std::vector<Segment>& segments, bool keep_last) {
  const auto end = segments.end() - (keep_last ? 1 : 0);
  auto needed = segments.begin();
  for (; needed != end && needed->steps.back().key < parts_.gvt; ++needed)
    Recycle(std::move(*needed));
  segments.erase(segments.begin(), needed);
}

void PeriodicSaver::ForgetCommitted() {
  logs_.TrimEach([this](std::vector<Segment>& segments) { DropCommitted(segments, false); });
  if (!spare_.empty()) parts_.mechanisms.Count(Mechanism::kSnapshotsFreed);
  spare_.clear();
}

PeriodicSaver::Segment& PeriodicSaver::SegmentFor(AgentRecord& agent, const Key& key) {
  std::vector<Segment>& segments = logs_[agent];
  const bool continues = !segments.empty() && segments.back().can_continue &&
                         segments.back().steps.size() < interval();
  DropCommitted(segments, continues);
  if (continues) return segments.back();
  Segment segment;
  if (!spare_.empty()) {
    segment = std::move(spare_.back());
    spare_.pop_back();
  }
  segment.key = key;
  // New memory costs page faults, but only once, so they must not count towards the interval.
  const bool fresh = !segment.snapshot;
  if (fresh) segment.snapshot = Snapshot(parts_.layout.spec, parts_.layout.state(agent));
  tuner_.CountSnapshot();
  if (!fresh || tuner_.needs_timings()) {
    const Seconds began = parts_.clock.Now();
    segment.snapshot.Retake(parts_.layout.spec, parts_.layout.state(agent));
    tuner_.TimeSnapshot(parts_.clock.Now() - began);
  }
  segment.steps.reserve(1);  // so that no lack of memory leaves a segment without a step
  return segments.emplace_back(std::move(segment));
}

void PeriodicSaver::Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) {
  Segment& segment = SegmentFor(agent, invocation.key);
  Step& step =
      segment.steps.emplace_back(Step{invocation.key, invocation.handler, segment.inputs.size()});
  segment.finished = segment.can_continue = false;
  const Seconds began = timed_ ? parts_.clock.Now() : Seconds();
  LoggingPort logging(parts_.model.definition(), parts_.layout, port, invocation.message,
                      segment.inputs);
  if (saving_.mode == Mode::kReverse) logging.memo = &step.memo;
  Context world(logging);
  invocation.handler(parts_.model, parts_.layout.state(agent), invocation.message, world);
  segment.finished = true;
  segment.can_continue = logging.whole();
  if (!timed_) return;
  tuner_.TimeCycle(parts_.clock.Now() - began + Seconds(parts_.model.definition().think_us / 1e6),
                   segment.inputs.size() - step.start, parts_.state_size.bytes(), logs_.size());
}

// Restores the state before `step`: loads the segment's snapshot, and coasts forward through the
// earlier steps.
void PeriodicSaver::CoastTo(void* state, const Segment& segment, std::size_t step) {
  segment.snapshot.CopyOver(parts_.layout.spec, state);
  for (const Step& earlier : std::span(segment.steps).first(step)) {
    CoastingPort coasting(parts_.model.definition(), parts_.layout, earlier.key,
                          segment.inputs.bytes().subspan(earlier.start), parts_.clock, reads_);
    Context world(coasting);
    earlier.handler(parts_.model, state, coasting.message(), world);
    if (const double think_us = parts_.model.definition().think_us; think_us > 0)
      parts_.clock.Think(think_us);
  }
  tuner_.CountRestore(step);
  if (step > 0) parts_.mechanisms.Count(Mechanism::kCoastForward);
}

// Reverse computation: calls the kind's undo for each cycle from `key` on, latest first.
void PeriodicSaver::Reverse(void* state, std::vector<Segment>& segments, const Key& key) {
  for (auto segment = segments.rbegin();
       segment != segments.rend() && key <= segment->steps.back().key; ++segment) {
    for (auto step = segment->steps.rbegin(); step != segment->steps.rend() && key <= step->key;
         ++step)
      parts_.layout.spec.undo(parts_.model, state, step->memo);
  }
  tuner_.CountRestore(0);
  parts_.mechanisms.Count(Mechanism::kReverseCycles);
}

void PeriodicSaver::Truncate(std::vector<Segment>& segments, const Key& key) {
  for (; !segments.empty() && key <= segments.back().key; segments.pop_back())
    Recycle(std::move(segments.back()));
  if (segments.empty()) return;
  Segment& last = segments.back();
  const std::size_t kept = CountBefore(last.steps, key);
  if (kept == last.steps.size()) return;
  last.inputs.DropBack(last.inputs.size() - last.steps[kept].start);
  last.steps.resize(kept);
  last.finished = last.can_continue = true;
}

void PeriodicSaver::Undo(AgentRecord& agent, const Key& key) {
  std::vector<Segment>& segments = logs_[agent];
  const auto first = std::ranges::partition_point(
      segments, [&](const Segment& segment) { return segment.steps.back().key < key; });
  if (first == segments.end()) return;
  if (saving_.mode == Mode::kReverse && segments.back().finished) {
    Reverse(parts_.layout.state(agent), segments, key);
  } else {
    CoastTo(parts_.layout.state(agent), *first, CountBefore(first->steps, key));
  }
  Truncate(segments, key);
}

void PeriodicSaver::Forget(AgentRecord& agent, const Key& key) {
  if (!logs_.empty()) Truncate(logs_[agent], key);
  tuner_.CountRestore(0);
}

}  // namespace pdesmas::detail

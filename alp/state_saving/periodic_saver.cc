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

PeriodicSaver::PeriodicSaver(const Parts& parts, const StateSaving& saving)
    : model_(parts.model),
      layout_(parts.layout),
      saving_(saving),
      gvt_(parts.gvt),
      state_size_(parts.state_size),
      short_of_memory_(parts.short_of_memory),
      clock_(parts.clock),
      mechanisms_(parts.mechanisms),
      tuner_(parts.thresholds.state_bytes_for_a_logged_byte) {}

std::uint32_t PeriodicSaver::interval() const {
  if (saving_.mode == Mode::kAdaptive) return tuner_.interval();
  return saving_.mode == Mode::kReverse ? kIntervalUnderReversal : saving_.interval;
}

// A copy is freed as soon as its cycle commits, while a snapshot stays for as long as its agent.
bool PeriodicSaver::MayLog() const {
  return !short_of_memory_ && tuner_.HasRoomForALog(state_size_.bytes());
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
  for (; needed != end && needed->steps.back().key < gvt_; ++needed) Recycle(std::move(*needed));
  segments.erase(segments.begin(), needed);
}

void PeriodicSaver::ForgetCommitted() {
  logs_.TrimEach([this](std::vector<Segment>& segments) { DropCommitted(segments, false); });
  if (!spare_.empty()) mechanisms_.Count(Mechanism::kSnapshotsFreed);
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
  if (fresh) segment.snapshot = Snapshot(layout_.spec, layout_.state(agent));
  tuner_.CountSnapshot();
  if (!fresh || tuner_.needs_timings()) {
    const Seconds began = clock_.Now();
    segment.snapshot.Retake(layout_.spec, layout_.state(agent));
    tuner_.TimeSnapshot(clock_.Now() - began);
  }
  return segments.emplace_back(std::move(segment));
}

void PeriodicSaver::Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) {
  Segment& segment = SegmentFor(agent, invocation.key);
  Step& step =
      segment.steps.emplace_back(Step{invocation.key, invocation.handler, segment.inputs.size()});
  segment.finished = segment.can_continue = false;
  const Seconds began = timed_ ? clock_.Now() : Seconds();
  LoggingPort logging(model_.definition(), layout_, port, invocation.message, segment.inputs);
  if (saving_.mode == Mode::kReverse) logging.memo = &step.memo;
  Context world(logging);
  invocation.handler(model_, layout_.state(agent), invocation.message, world);
  segment.finished = true;
  segment.can_continue = logging.whole();
  if (!timed_) return;
  tuner_.TimeCycle(clock_.Now() - began + Seconds(model_.definition().think_us / 1e6),
                   segment.inputs.size() - step.start, state_size_.bytes(), logs_.size());
}

// Restores the state before `step`: loads the segment's snapshot, and coasts forward through the
// earlier steps.
void PeriodicSaver::CoastTo(void* state, const Segment& segment, std::size_t step) {
  segment.snapshot.CopyOver(layout_.spec, state);
  for (const Step& earlier : std::span(segment.steps).first(step)) {
    CoastingPort coasting(model_.definition(), layout_, earlier.key,
                          segment.inputs.bytes().subspan(earlier.start), clock_, reads_);
    Context world(coasting);
    earlier.handler(model_, state, coasting.message(), world);
    if (const double think_us = model_.definition().think_us; think_us > 0) clock_.Think(think_us);
  }
  tuner_.CountRestore(step);
  if (step > 0) mechanisms_.Count(Mechanism::kCoastForward);
}

// Reverse computation: calls the kind's undo for each cycle from `key` on, latest first.
void PeriodicSaver::Reverse(void* state, std::vector<Segment>& segments, const Key& key) {
  for (auto segment = segments.rbegin();
       segment != segments.rend() && key <= segment->steps.back().key; ++segment) {
    for (auto step = segment->steps.rbegin(); step != segment->steps.rend() && key <= step->key;
         ++step)
      layout_.spec.undo(model_, state, step->memo);
  }
  tuner_.CountRestore(0);
  mechanisms_.Count(Mechanism::kReverseCycles);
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
    Reverse(layout_.state(agent), segments, key);
  } else {
    CoastTo(layout_.state(agent), *first, CountBefore(first->steps, key));
  }
  Truncate(segments, key);
}

void PeriodicSaver::Forget(AgentRecord& agent, const Key& key) {
  if (!logs_.empty()) Truncate(logs_[agent], key);
  tuner_.CountRestore(0);
}

}  // namespace pdesmas::detail

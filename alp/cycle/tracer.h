#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "alp/agents/agent_table.h"
#include "core/fields.h"
#include "core/os/cycle_clock.h"
#include "timewarp/effects.h"
#include "timewarp/event.h"

namespace pdesmas::detail {

// What is recorded of each cycle. From kAudit on, each cycle gets a fingerprint in place of its
// lists of reads and writes, and calls of Think take no time.
enum class Tracing : std::uint8_t {
  kOff,
  kAccesses,
  kAudit,
  kAuditRoundTrips,  // after each cycle, the agent is rebuilt from its serialised state
  kAuditRollbacks,   // on several workers, each cycle is undone once and run again
  kAuditUndos,       // after each cycle, the kind's undo is tried on a copy of the agent
};

// What one event did to shared state.
struct TracedCycle {
  // A store and a cell or site of it; or kMailbox and an agent's id.
  using Variable = std::pair<std::uint16_t, std::uint64_t>;
  static constexpr std::uint16_t kMailbox = 0xffff;

  // When the cycle started, counted from the set-up of its worker, and how long it took.
  double start_seconds = 0;
  double seconds = 0;
  std::vector<Variable> reads;
  std::vector<Variable> writes;
  // A hash of the agent after the cycle, and of the cycle's effects. It does not depend on
  // placement.
  std::uint64_t fingerprint = 0;
  Phase phase{};
  PDESMAS_FIELDS(start_seconds, seconds, reads, writes, fingerprint, phase)
};

// A traced cycle commits as a LogRecord with this number, and so after the cycle's log lines.
inline constexpr std::uint64_t kTraceRecord = ~std::uint64_t{0};

// Builds the TracedCycle of each cycle that a worker runs.
class Tracer {
 public:
  Tracer(const Definition& definition, CycleClock& clock, Tracing mode)
      : definition_(definition), clock_(clock), mode_(mode) {}

  bool audits() const { return mode_ >= Tracing::kAudit; }
  bool checks_undos() const { return mode_ == Tracing::kAuditUndos; }

  void Begin(const Event& event);
  void NoteRead(StoreId store, std::uint64_t part) {
    if (!audits()) cycle_.reads.emplace_back(Raw(store), part);
  }
  // Adds the time of a Think that an abandoned attempt has already run.
  void Credit(Seconds spent) { cycle_.seconds += spent.count(); }
  // Finds the cycle's writes among the effects, and appends the TracedCycle to the effects.
  void End(const Key& key, const RecordLayout& layout, AgentRecord& agent, Effects& effects);

 private:
  void Audit(const RecordLayout& layout, AgentRecord& agent, Effects& effects);
  void ListAccesses(Effects& effects);
  bool HoldsEntry(const Packet& effect) const;
  bool IsDeferredCut(const Packet& effect) const;
  std::uint64_t PartOf(const Packet& write) const;
  double SecondsSinceSetUp() { return (clock_.Now() - origin_).count(); }

  const Definition& definition_;
  CycleClock& clock_;
  Tracing mode_;
  Seconds origin_ = clock_.Now();
  TracedCycle cycle_;
};

}  // namespace pdesmas::detail

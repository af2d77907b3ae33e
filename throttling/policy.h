// The delay API. A policy watches reads, writes and rollbacks, and answers one question: how long
// should this read wait? It is told the real time and knows no engine, thread or clock. Whatever it
// answers, a run gives the same result and cannot deadlock: the cycle at GVT is never held.
#pragma once

#include <cstdint>

#include "core/clock.h"
#include "core/ids.h"
#include "core/time.h"

namespace pdesmas {

// Something that is read and written: a variable, a cell of a field or a space, or a mailbox.
enum class VariableId : std::uint64_t {};

struct Access {
  AgentId agent;
  VariableId variable;
  Time time;
  Seconds now;
};

struct Rollback {
  // The earliest read that was undone, with the real time of the rollback.
  Access read;
  std::uint64_t cycles;
};

// How the run stands, for the agents that this policy serves.
struct Standing {
  Time gvt;
  Seconds now;
  // Totals since the start: real time with nothing to run because of the horizon, and cycles.
  Seconds blocked;
  std::uint64_t executed;
  // Those that ran ahead of GVT, and so kept history.
  std::uint64_t speculated;
  std::uint64_t replayed;
};

class Policy {
 public:
  virtual ~Policy() = default;

  // Every read later than this waits until the horizon has passed it. Asked after each OnStanding,
  // so a policy that needs nothing more adds nothing to a read.
  virtual Time Horizon() const { return Time::Never(); }
  virtual void OnStanding(const Standing& /*standing*/) {}

  // A policy that says yes gets the calls below.
  virtual bool WatchesAccesses() const { return false; }
  virtual Seconds Delay(const Access& /*read*/) { return Seconds(0); }
  virtual void OnRead(const Access& /*read*/) {}
  virtual void OnWrite(const Access& /*write*/) {}
  virtual void OnRollback(const Rollback& /*rollback*/) {}
};

}  // namespace pdesmas

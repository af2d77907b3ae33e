// The delay API. A policy observes reads, writes and rollbacks, and decides how long each read
// should wait. It is given the real time, and does not depend on any engine, thread or clock.
// Whatever it decides, a run gives the same result and cannot deadlock: the cycle at GVT is never
// held.
//
// Each worker of the engine has one policy object, and so has each agent of the meta-simulator.
#pragma once

#include <cstdint>

#include "../core/clock.h"
#include "../core/ids.h"
#include "../core/time.h"

namespace pdesmas {

// Something that is read and written: a variable, a cell of a field or a space, or a mailbox.
enum class VariableId : std::uint64_t {};
// Another worker, or in the meta-simulator another agent.
enum class WriterId : std::uint32_t {};

struct ReadAccess {
  AgentId agent;
  VariableId variable;
  Time time;
  Seconds now;
};

// A write that has arrived. Writes by the policy's own agents cannot be stragglers, and are not
// reported.
struct WriteAccess {
  WriterId writer;
  VariableId variable;
  Time time;
  Seconds now;
};

// It goes with a write by an agent that has scheduled its own next cycle, which may write the
// variable again.
struct Announcement {
  WriterId writer;
  AgentId agent;
  VariableId variable;
  // The virtual time of that cycle.
  Time next;
  // The probability that it writes the variable, judged by earlier announcements.
  double chance;
  Seconds now;
};

struct Rollback {
  AgentId agent;
  // The virtual time of the earliest cycle that was undone.
  Time time;
  Seconds now;
  // The real time that had gone into the undone cycles and the interrupted one.
  Seconds lost;
};

// The progress of the run, for the agents that this policy serves.
struct Standing {
  Time gvt;
  Seconds now{};
  // What it costs to hold one read, besides the wait.
  Seconds hold_cost{};
  // Totals since the start. Real time spent on cycles, and idle because of the horizon.
  Seconds busy{};
  Seconds blocked{};
  // Cycles run, those of them that had to keep history, and those undone.
  std::uint64_t executed = 0;
  std::uint64_t speculated = 0;
  std::uint64_t replayed = 0;
  // A round trip among the hosts; zero if there is only one.
  Seconds latency{};
};

class Policy {
 public:
  virtual ~Policy() = default;

  virtual void OnStanding(const Standing& /*standing*/) {}
  // Horizon and WatchesAccesses are called after each OnStanding. A read later than the horizon
  // waits until the horizon reaches it; this adds no overhead to a read. Delay, OnRead, OnWrite and
  // OnRollback are called only if WatchesAccesses returns true.
  virtual Time Horizon() const { return Time::Never(); }
  virtual bool WatchesAccesses() const { return false; }

  // A read waits for as long as its delay, and is then made.
  virtual Seconds Delay(const ReadAccess& /*read*/) { return Seconds(0); }
  // If true, Delay is called again when the delay ends, and whenever a write arrives or GVT moves.
  virtual bool Reconsiders() const { return false; }
  virtual void OnRead(const ReadAccess& /*read*/) {}
  virtual void OnWrite(const WriteAccess& /*write*/) {}
  virtual void OnRollback(const Rollback& /*rollback*/) {}

  // OnAnnouncement and Awaits are called only if this and WatchesAccesses both return true.
  // Announcements come from the policy's own agents too, since one that is held falls behind.
  // Delay is then also called for reads that are after GVT only by their order within its instant.
  virtual bool UsesAnnouncements() const { return false; }
  virtual void OnAnnouncement(const Announcement& /*announcement*/) {}
  // Called before Delay, for each announced cycle that has yet to run and whose write the read
  // would have to see. That cycle may be in the read's own instant. If true, the read waits for it.
  virtual bool Awaits(const ReadAccess& /*read*/, const Announcement& /*cycle*/) { return false; }
};

}  // namespace pdesmas

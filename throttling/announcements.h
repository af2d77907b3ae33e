#pragma once

#include <optional>
#include <tuple>
#include <vector>

#include "core/key.h"
#include "throttling/memory.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// Key order without its last part, so that the meta-simulator's agents can be tied.
inline bool Precedes(const Key& a, const Key& b) {
  return std::tuple(a.tick(), a.stage, a.tie) < std::tuple(b.tick(), b.stage, b.tie);
}

// The announced cycles that are not known to have run. It stands between a policy and the engine or
// the meta-simulator, so that no policy needs to know of keys. An announcement is named by its
// variable and by `write`, the key that the announced cycle's write would have.
class Announcements {
 public:
  // The cycle is its agent's next. So the agent's earlier cycles have run, and any later ones have
  // been undone. Returns nothing if GVT has passed it.
  std::optional<Announcement> Add(WriterId writer, VariableId variable, const Key& write,
                                  Seconds now);

  // Takes every write, announced or not.
  void NoteWrite(VariableId variable, const Key& write);
  // The announced cycle has run without writing. Where nobody says so, that shows in a later write
  // by its agent, or in GVT.
  void NoteNoWrite(VariableId variable, const Key& write) { Close(variable, write, false); }
  void NoteGvt(const Key& gvt) { gvt_ = gvt; }
  // The agent has been rolled back, and the announced cycle is no longer its next.
  void Withdraw(VariableId variable, const Key& write);

  // Whether the policy awaits an announced cycle for this read, which has the given key. That is
  // never so at GVT.
  bool AreAwaited(Policy& policy, const ReadAccess& read, const Key& key);

 private:
  static constexpr Key kBeforeStart{Time(-1)};

  struct Pending {
    WriterId writer;
    Key write;
    Seconds heard;
  };
  struct Variable {
    std::vector<Pending> pending;
    // 1 for each announced cycle that wrote it, and 0 for each that did not.
    Moments kept;
  };

  bool HasRun(const Key& write);
  void Close(VariableId variable, const Key& write, bool kept);
  void CloseThoseThatHaveRun(Variable& variable, const Key& next);
  void Learn(Variable& variable, bool kept);
  Announcement Describe(VariableId id, const Variable& variable, const Pending& pending) const;

  ExpiringTable<VariableId, Variable> variables_;
  // The last to arrive from each agent.
  ExpiringTable<AgentId, Key> latest_writes_;
  // Like Variable::kept, for the first announcement of each variable.
  Moments first_kept_;
  Key gvt_;
};

}  // namespace pdesmas::detail

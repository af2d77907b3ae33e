#include "alp/direct/flusher.h"

namespace pdesmas::detail {
namespace {

// The records lie all over memory.
template <class Visit>
void ForEachRecord(std::span<AgentRecord*> agents, Visit visit) {
  constexpr std::size_t kLead = 32;
  for (std::size_t i = 0; i < agents.size(); ++i) {
    if (AgentRecord* const ahead = agents[std::min(i + kLead, agents.size() - 1)])
      Surroundings::FetchRecord(ahead, kCacheLine);
    if (agents[i] != nullptr) visit(agents[i]);
  }
}

}  // namespace

// Cycles that have run by place have listed their agents in the order of their cells. So each
// thread takes a part of the list, and the cells from its first agent's on. The leader then visits
// the agents that have another's cell, or for which `new_cell` gives Move::kNowhere.
//
// `visit(agent, new cell)` may set the agent to null.
template <class NewCell, class Visit>
void Flusher::ForEachPending(Agents agents, std::uint32_t threads, NewCell new_cell, Visit visit) {
  if (threads == 1) return ForEachRecord(agents, visit);
  worker_.mechanisms.Count(Mechanism::kSharedFlush);
  std::vector<CellIndex> cuts(threads + 1, Move::kNowhere);
  cuts[0] = 0;
  for (std::size_t i = 1; i < threads; ++i) {
    const AgentRecord* const first = agents[Part{i, threads}.First(agents.size())];
    cuts[i] = std::max(cuts[i - 1], first != nullptr ? first->cell : 0);
  }
  std::vector<std::vector<AgentRecord**>> strays(threads);
  worker_.team.Run(threads, threads, [&](Part part) {
    const auto is_own = [first = cuts[part.index], count = cuts[part.index + 1] - cuts[part.index]](
                            CellIndex cell) { return cell - first < count; };
    std::vector<AgentRecord**> own_strays;
    ForEachRecord(part.Of(agents), [&](AgentRecord*& agent) {
      is_own(agent->cell) && is_own(new_cell(*agent)) ? visit(agent) : own_strays.push_back(&agent);
    });
    strays[part.index] = std::move(own_strays);
  });
  for (const auto& some : strays) {
    for (AgentRecord** agent : some) visit(*agent);
  }
}

void Flusher::Flush(bool final) {
  for (std::size_t i = 0; i < governors_.size(); ++i) {
    const auto space = static_cast<StoreId>(i);
    const Shard& shard = worker_.clp.partition[space];
    const auto count = static_cast<double>(entries_.pending(space).size());
    if (count == 0) continue;
    // Repacking visits every cell, so it pays only if many entries have changed.
    const bool repacks = final && shard.spec.type == StoreType::kSpace &&
                         !shard.spec.geometry.grid &&
                         count >= worker_.plan.thresholds.repack_from_entries_per_cell *
                                      static_cast<double>(shard.owned.size());
    governors_[i].Run(count, [&](std::uint32_t threads) {
      repacks ? Repack(space, threads) : SubmitAll(space, final, threads);
    });
    entries_.pending(space).clear();
  }
  worker_.clp.deferred.Flush(final);
}

// A record that has had two agents in the instant may be listed twice, and its cell stands for its
// owner. So the threads leave an agent that changes its cell to the leader.
void Flusher::SubmitAll(StoreId space, bool final, std::uint32_t threads) {
  const Shard& shard = worker_.clp.partition[space];
  const bool is_plain_grid = shard.spec.type == StoreType::kSpace && shard.spec.geometry.grid &&
                             !shard.spec.roster && shard.grid().lists().shift == 0;
  if (!is_plain_grid && !shard.spec.by_id()) threads = 1;
  const auto new_cell = [&](AgentRecord& agent) {
    const RecordLayout& layout = worker_.agents.layout(agent);
    if (!agent.alive()) return Move::kNowhere;
    if (!is_plain_grid)
      return Raw(agent.id) < shard.roster().entries().dense ? agent.cell : Move::kNowhere;
    return layout.IsAttached(agent) && shard.lattice.CellOf(layout.Position(agent)) == agent.cell
               ? agent.cell
               : Move::kNowhere;
  };
  if (threads > 1) worker_.SplitPools(threads, 0);
  ForEachPending(entries_.pending(space), threads, new_cell, [&](AgentRecord*& agent) {
    if (agent->pending) entries_.Submit(*agent, final);
  });
  if (threads > 1) worker_.JoinPools();
}

void Flusher::Repack(StoreId space, std::uint32_t threads) {
  worker_.mechanisms.Count(Mechanism::kRepack);
  const Shard& shard = worker_.clp.partition[space];
  CellStore& cells = shard.cells();
  const EntryLayout entry = shard.spec.layout();
  const std::size_t body = BodyOffsets(entry).body;
  const auto cell_of = [&](AgentRecord& agent) {
    return shard.lattice.CellOf(entry.PositionIn(agent.bytes() + body));
  };
  const Agents agents = entries_.pending(space);
  ForEachPending(agents, threads, cell_of, [&](AgentRecord*& agent) {
    if (!agent->pending) return void(agent = nullptr);
    agent->pending = false;
    if (shard.Owns(agent->cell)) cells.NoteLeaving(agent->cell);
    if (const CellIndex to = cell_of(*agent); shard.Owns(to)) cells.NoteArriving(to);
  });
  cells.EmptyCells(shard.owned, agents.size(),
                   [&](CellIndex cell) { return entries_.TakesInPlace(shard, cell); });
  ForEachPending(
      agents, shard.spec.roster ? 1 : threads,
      [&](AgentRecord& agent) {
        const CellIndex to = cell_of(agent);
        return cells.IsPacked(agent.cell) && cells.IsPacked(to) ? to : Move::kNowhere;
      },
      [&](AgentRecord*& listed) {
        AgentRecord& agent = *listed;
        const CellIndex from = std::exchange(agent.cell, cell_of(agent));
        Move rest = Move::Between(from, agent.cell);
        if (cells.IsPacked(from)) rest.from = Move::kNowhere;
        if (cells.IsPacked(agent.cell))
          cells.Pack(std::exchange(rest.to, Move::kNowhere), worker_.agents.HeadOf(agent),
                     agent.bytes() + body);
        if (rest.empty() && !shard.spec.roster) return;
        const Key key = worker_.agents.layout(agent).written(agent).KeyFor(agent.id);
        entries_.SubmitMove(space, rest, key, agent);
        if (shard.spec.roster) entries_.StoreInRoster(*shard.spec.roster, agent, key, true);
      });
  cells.SortCells();
}

}  // namespace pdesmas::detail

// A personal communication service: calls take channels in hexagonal cells, and are handed off as
// their callers move. The state has tracked members and an undo handler, so the model works with
// every mode of state saving.
#include "agents/models.h"

namespace pdesmas::agents {
namespace {

struct Station {
  // A stack.
  TrackedArray<std::uint32_t> free_channels;
  // A ring buffer of the latest calls' lengths. Its size is `state_kb`, to make the state large.
  TrackedArray<double> ledger;
  Tracked<std::uint64_t> calls;
  PDESMAS_FIELDS(free_channels, ledger, calls)
};

struct Release {
  std::uint32_t channel = 0;
  PDESMAS_FIELDS(channel)
};

struct HandOff {
  double remaining = 0;
  PDESMAS_FIELDS(remaining)
};

enum class Deed : std::uint8_t { kConnected, kReleased };

struct Pcs : Model {
  const std::int64_t side = parameters.Whole("side", 16, Between(1, 1e4), "cells along each axis");
  const std::int64_t channels = parameters.Whole("channels", 20, Between(0, 1e6), "in each cell");
  const double load = parameters.Real("load", 15, Above(0), "new calls in a cell, in erlangs");
  const double duration = parameters.Real("duration", 2, Above(0), "mean length of a call");
  const bool handoffs = parameters.Flag("handoffs", true, "whether callers move between cells");
  const double residence = parameters.Real("residence", 3, Above(0), "mean stay in a cell");
  const double state_kb =
      parameters.Real("state_kb", 50, Between(0, 1e6), "size of a cell's ledger");

  const Tally attempts = AddTally();
  const Tally blocked = AddTally();
  const Tally arrivals = AddTally();
  const Tally dropped = AddTally();
  const Kind<Station> cell = AddKind<&Pcs::Dial, &Pcs::TakeOver, &Pcs::Free>("cell");

  explicit Pcs(Parameters given) : Model(std::move(given)) {
    AddUndo<&Pcs::Undo>(cell);
    const auto share = [](double part, double all) { return part / std::max(all, 1.0); };
    Observe("calls", Sum(attempts));
    Observe("blocking", share, Sum(blocked), Sum(attempts));
    Observe("dropping", share, Sum(dropped), Sum(arrivals));
  }

  When NextCall(Random& random) const { return After(random.Exponential(duration / load)); }

  void Populate(Start& world) const override {
    Station station;
    station.ledger = TrackedArray<double>(
        std::max<std::size_t>(static_cast<std::size_t>(state_kb * 1000) / sizeof(double), 1));
    for (std::uint32_t channel = 0; channel < channels; ++channel)
      station.free_channels.push_back(channel);
    for (std::int64_t i = 0; i < side * side; ++i)
      world.Spawn(cell, station, NextCall(world.random()));
  }

  // Axial coordinates on a torus, with ids row by row.
  AgentId AnyNeighbour(Context& world) const {
    constexpr std::array<std::array<int, 2>, 6> kSteps = {
        {{1, 0}, {0, 1}, {-1, 1}, {-1, 0}, {0, -1}, {1, -1}}};
    const auto [dq, dr] = kSteps[world.random().Below(kSteps.size())];
    const auto here = static_cast<std::int64_t>(world.Self());
    return static_cast<AgentId>((here / side + dr + side) % side * side +
                                (here + dq + side) % side);
  }

  // Returns false if no channel is free for the call.
  bool Connect(Station& me, double length, Context& world) const {
    if (me.free_channels.empty()) return false;
    const std::uint32_t channel = me.free_channels.back();
    me.free_channels.pop_back();
    const double overwritten =
        std::exchange(me.ledger.Edit(me.calls.Edit()++ % me.ledger.size()), length);
    world.Remember(std::pair(channel, overwritten));
    world.Remember(Deed::kConnected);

    const double stay = handoffs ? std::min(length, world.random().Exponential(residence)) : length;
    world.Send(world.Self(), Release{channel}, After(stay));
    if (stay < length) world.Send(AnyNeighbour(world), HandOff{length - stay}, After(stay));
    return true;
  }

  void Dial(Station& me, Context& world) const {
    world.Add(attempts);
    if (!Connect(me, world.random().Exponential(duration), world)) world.Add(blocked);
    world.Wake(NextCall(world.random()));
  }

  void TakeOver(Station& me, const HandOff& call, Context& world) const {
    world.Add(arrivals);
    if (!Connect(me, call.remaining, world)) world.Add(dropped);
  }

  void Free(Station& me, const Release& release, Context& world) const {
    me.free_channels.push_back(release.channel);
    world.Remember(Deed::kReleased);
  }

  void Undo(Station& me, Memo& memo) const {
    if (memo.empty()) return;
    if (memo.Recall<Deed>() == Deed::kReleased) return me.free_channels.pop_back();
    const auto [channel, overwritten] = memo.Recall<std::pair<std::uint32_t, double>>();
    me.ledger.Edit(--me.calls.Edit() % me.ledger.size()) = overwritten;
    me.free_channels.push_back(channel);
  }
};

}  // namespace

void AddPcs(Catalogue& catalogue) {
  catalogue.AddModel<Pcs>("pcs", "Calls and hand-offs in a cellular network, with large states");
}

}  // namespace pdesmas::agents

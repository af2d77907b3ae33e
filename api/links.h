// What a read of a network returns. It is valid until the cycle ends.
#pragma once

#include "../ssv/arcs.h"
#include "detail/ports.h"
#include "types/neighbours.h"

namespace pdesmas {

namespace detail {

template <class State>
State LinkStateAt(const std::byte* states, std::size_t place = 0) {
  if constexpr (std::is_empty_v<State>) {
    return {};
  } else {
    return LoadAs<State>(states + place * sizeof(State));
  }
}

// Through the engine. Throws if the cycle has removed that agent.
Match ReadLinkedAgent(CyclePort& port, StoreId roster, const Entries& nodes, Slot end);

}  // namespace detail

// The agent at the other end of a link, and the link's state.
template <class InNetwork>
struct LinkedAgent : Seen<typename InNetwork::Nodes> {
  typename InNetwork::Value link;
};

// An agent's links as they were when they were read, in the order of the ids at their other ends.
// The agent there is read when an element is taken.
template <class InNetwork>
class LinkedAgents {
 public:
  using Iterator = detail::IndexIterator<LinkedAgents, LinkedAgent<InNetwork>>;

  [[gnu::always_inline]] LinkedAgents(detail::CyclePort& port, detail::StoreId roster,
                                      const detail::Arcs& arcs)
      : port_(&port), roster_(roster), arcs_(arcs), states_(arcs.nodes->states) {
    const detail::StoreView& view = port.views[detail::Raw(roster)];
    outdated_by_ = view.roster == arcs.nodes && arcs.hub == nullptr ? view.outdated_by
                                                                    : detail::Changed::kAlways;
    // Its ends count as read from the start, which spares each element a test.
    if (view.reads != nullptr && outdated_by_ != detail::Changed::kAlways) [[unlikely]]
      view.reads->AddEnds(roster, detail::Arcs(arcs));
  }

  std::size_t size() const { return arcs_.count; }
  bool empty() const { return size() == 0; }

  // It reads no agent.
  AgentId id(std::size_t index) const { return arcs_.IdOf(index); }

  [[gnu::always_inline]] LinkedAgent<InNetwork> operator[](std::size_t index) const {
    if ((port_->own.changed & outdated_by_) == 0) [[likely]] {
      return {{{arcs_.nodes, arcs_.ends[index]}, states_}, LinkAt(index)};
    }
    const std::size_t place = arcs_.PlaceOf(index);
    const detail::Match other =
        detail::ReadLinkedAgent(*port_, roster_, *arcs_.nodes, arcs_.ends[place]);
    return {Seen<typename InNetwork::Nodes>(other), LinkAt(place)};
  }

  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size()}; }

 private:
  auto LinkAt(std::size_t place) const {
    return detail::LinkStateAt<typename InNetwork::Value>(arcs_.states, place);
  }

  detail::CyclePort* port_;
  detail::StoreId roster_;
  std::uint8_t outdated_by_;
  detail::Arcs arcs_;
  const std::byte* states_;
};

}  // namespace pdesmas

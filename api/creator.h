#pragma once

#include <type_traits>

#include "../core/serial/flat.h"
#include "detail/ports.h"

namespace pdesmas {

// What a model can do both while it is set up and in a cycle.
class Creator {
 public:
  explicit Creator(detail::CreatorPort& port) : port_(port) {}
  Creator(const Creator&) = delete;
  Creator& operator=(const Creator&) = delete;

  Random& random() { return port_.random; }

  // Creates an agent, and its first wake-up if there is to be one.
  template <class Agent>
  AgentId Spawn(Kind<Agent> kind, const std::type_identity_t<Agent>& agent, When first = {}) {
    return port_.Spawn({kind.id(), Serialised(agent), {}, nullptr, first});
  }
  template <class Agent, class InSpace>
  AgentId Spawn(Kind<Agent, InSpace> kind, const std::type_identity_t<Agent>& agent,
                const typename InSpace::Value& state, const typename InSpace::Point& position,
                When first = {}) {
    const detail::FlatImage image(state);
    return port_.Spawn({kind.id(), Serialised(agent), detail::ToCoordinates(position),
                        image.bytes().data(), first});
  }
  template <class Agent, class Point>
  AgentId Spawn(Kind<Agent, Space<NoState, Point>> kind, const std::type_identity_t<Agent>& agent,
                const std::type_identity_t<Point>& position, When first = {}) {
    return Spawn(kind, agent, NoState{}, position, first);
  }

  // A message to an agent that is dead by then is dropped.
  template <class Message>
  void Send(AgentId to, const Message& message, When when = After(0)) {
    port_.Send(to, typeid(Message), Serialised(message), when);
  }

 protected:
  ~Creator() = default;

  template <class T>
  detail::Bytes Serialised(const T& value) {
    port_.scratch.clear();
    detail::Encode(port_.scratch, value);
    return port_.scratch.bytes();
  }

 private:
  detail::CreatorPort& port_;
};

// The world at time 0, for Model::Populate.
class Start : public Creator {
 public:
  explicit Start(detail::StartPort& port) : Creator(port), port_(port) {}

  // The next agent spawned gets this id, from 0 to 2^62 - 1. Later agents count up from it.
  void SetNextId(std::int64_t id) { port_.SetNextId(id); }

 private:
  detail::StartPort& port_;
};

}  // namespace pdesmas

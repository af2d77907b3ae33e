// Turns a model's typed handlers and agents into the plain functions of a Definition.
#pragma once

#include <memory>
#include <new>

#include "definition.h"
#include "typed_loop.h"

namespace pdesmas::detail {

template <class Method>
struct HandlerTraits {
  static_assert(sizeof(Method) == 0,
                "a handler is a const method of the model: void(Agent&, Context&) const for "
                "wake-ups, or void(Agent&, const Message&, Context&) const for messages");
};

template <class Owner, class AgentType>
struct HandlerTraits<void (Owner::*)(AgentType&, Context&) const> {
  using Agent = AgentType;
  using Message = NoState;
  static constexpr bool kWakes = true;

  // Always inlined, as the typed loop's `flatten` stops at a function that GCC has cloned.
  template <auto kMethod>
  [[gnu::always_inline]] static void Call(const Model& model, void* agent, Context& world) {
    (static_cast<const Owner&>(model).*kMethod)(*static_cast<Agent*>(agent), world);
  }
};

template <class Owner, class AgentType, class Parameter>
struct HandlerTraits<void (Owner::*)(AgentType&, Parameter, Context&) const> {
  using Agent = AgentType;
  using Message = std::remove_cvref_t<Parameter>;
  static constexpr bool kWakes = false;

  template <auto kMethod>
  static void Call(const Model& model, void* agent, Bytes message, Context& world) {
    (static_cast<const Owner&>(model).*kMethod)(*static_cast<Agent*>(agent),
                                                Decoded<Message>(message), world);
  }
};

template <auto kMethod, class Owner, class Agent>
auto EraseUndo(void (Owner::* /*method*/)(Agent&, Memo&) const, const Agent* /*of the kind*/) {
  return [](const Model& model, void* agent, Memo& memo) {
    (static_cast<const Owner&>(model).*kMethod)(*static_cast<Agent*>(agent), memo);
  };
}

// A kind with no method has no private state.
template <auto...>
struct FirstHandler {
  using Agent = NoState;
};
template <auto kFirst, auto... kRest>
struct FirstHandler<kFirst, kRest...> {
  using Agent = typename HandlerTraits<decltype(kFirst)>::Agent;
};

template <auto kMethod>
inline constexpr bool kIsWakeMethod = HandlerTraits<decltype(kMethod)>::kWakes;

// Calls the one of the wake-up methods that has this index among them.
template <auto kFirst, auto... kRest>
[[gnu::always_inline]] inline void CallWakeMethod(std::size_t index, const Model& model,
                                                  void* agent, Context& world) {
  if constexpr (kIsWakeMethod<kFirst>) {
    if (index == 0 || !(kIsWakeMethod<kRest> || ...))
      return HandlerTraits<decltype(kFirst)>::template Call<kFirst>(model, agent, world);
  }
  if constexpr ((kIsWakeMethod<kRest> || ...))
    CallWakeMethod<kRest...>(index - (kIsWakeMethod<kFirst> ? 1 : 0), model, agent, world);
}

// Without the type of the methods, GCC would give these external linkage even for a model in an
// unnamed namespace.
template <class Methods, auto... kHandlers>
[[gnu::always_inline]] inline void CallWake(std::size_t method, const Model& model, void* agent,
                                            Context& world) {
  if constexpr ((kIsWakeMethod<kHandlers> || ...)) {
    CallWakeMethod<kHandlers...>(method, model, agent, world);
  } else {
    throw ModelError("its kind has no handler for a wake-up");
  }
}

// The handler for all of a kind's wake-ups.
template <class Methods, auto... kHandlers>
void OnWake(const Model& model, void* agent, Bytes timer, Context& world) {
  CyclePort& port = PortOf(world);
  CallWake<Methods, kHandlers...>(port.Ring(port.kind_spec->timers.data(), TimerIn(timer)), model,
                                  agent, world);
}

template <auto kMethod>
void AddMethod(Definition& definition, KindSpec& kind) {
  using Traits = HandlerTraits<decltype(kMethod)>;
  if constexpr (Traits::kWakes) {
    // Unless its address is kept, GCC clones a method that has an unused parameter. See Call.
    [[gnu::used]] static constexpr auto kAddress = kMethod;
    kind.timers.push_back({kind.wake_methods.size()});
    kind.wake_methods.push_back(&typeid(MethodName<kMethod>));
  } else {
    definition.AddHandler(kind, &typeid(typename Traits::Message), Traits::template Call<kMethod>);
  }
}

// If the copy throws, the state must still be one that can be destroyed.
template <class Agent>
void AssignAgent(void* to, const void* from) {
  if constexpr (std::is_copy_assignable_v<Agent>) {
    *static_cast<Agent*>(to) = *static_cast<const Agent*>(from);
  } else {
    auto copy = std::make_unique<Agent>(*static_cast<const Agent*>(from));
    std::destroy_at(static_cast<Agent*>(to));
    new (to) Agent(std::move(*copy));
  }
}

template <class Agent, class InSpace, auto... kHandlers>
KindId DefineKind(Definition& definition, const std::string& name, std::optional<StoreId> space) {
  static_assert((std::same_as<Agent, typename HandlerTraits<decltype(kHandlers)>::Agent> && ...),
                "all handlers of a kind take the same type of agent");
  static_assert(
      std::copy_constructible<Agent> && std::default_initializable<Agent> &&
          alignof(Agent) <= kAlignment,
      "an agent is copyable, has a default constructor, and is aligned to at most 16 bytes");
  constexpr KindSpec::Handler kWake = OnWake<void(decltype(kHandlers)...), kHandlers...>;
  KindSpec kind{
      .name = name,
      .space = space,
      .run_tickets =
          RunTickets<std::conditional_t<std::is_void_v<InSpace>, Space<NoState, Nowhere>, InSpace>,
                     CallWake<void(decltype(kHandlers)...), kHandlers...>>,
      .size = kFlatSize<Agent>,
      .owns_memory = !std::is_trivially_destructible_v<Agent> && !std::is_empty_v<Agent>,
      .construct =
          [](void* at, Bytes serialised) {
            if constexpr (!std::is_empty_v<Agent>) new (at) Agent(Decoded<Agent>(serialised));
          },
      .copy = [](void* at, const void* from) { new (at) Agent(*static_cast<const Agent*>(from)); },
      .assign = AssignAgent<Agent>,
      .move =
          [](void* to, void* from) {
            if constexpr (std::is_move_assignable_v<Agent>) {
              *static_cast<Agent*>(to) = std::move(*static_cast<Agent*>(from));
            } else {
              AssignAgent<Agent>(to, from);
            }
          },
      .destroy = [](void* agent) { static_cast<Agent*>(agent)->~Agent(); },
      .encode = [](const void* agent, Buffer& out,
                   HashOrder order) { Encode(out, *static_cast<const Agent*>(agent), order); },
      .table = TableFormOf<Agent>(),
  };
  if (HasTrackedMember(*std::make_unique<Agent>())) {
    kind.watch = [](void* agent, UndoLog* log) { WatchMembers(*static_cast<Agent*>(agent), log); };
  }
  (AddMethod<kHandlers>(definition, kind), ...);
  if (!kind.wake_methods.empty()) definition.AddHandler(kind, nullptr, kWake);
  if (kind.timers.empty()) kind.timers.emplace_back();  // for the typed loop to refuse
  RequireAllMembersListed<Agent>();
  (RequireAllMembersListed<typename HandlerTraits<decltype(kHandlers)>::Message>(), ...);
  return definition.Add(std::move(kind));
}

}  // namespace pdesmas::detail

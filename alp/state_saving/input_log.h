// An input log holds everything that a cycle has read from outside its private state. Coasting
// forward re-runs the cycle against the log, so it does not matter how shared state has changed
// since. Each item is a size followed by that many bytes, both padded.
#pragma once

#include "alp/agents/agent_table.h"
#include "api/detail/ports.h"
#include "core/os/cycle_clock.h"

namespace pdesmas::detail {

// Passes a cycle's calls on to the real port, and logs each result.
class LoggingPort final : public CyclePort {
 public:
  LoggingPort(const Definition& model, const RecordLayout& layout, CyclePort& port, Bytes message,
              Buffer& inputs);
  LoggingPort(const LoggingPort&) = delete;
  LoggingPort& operator=(const LoggingPort&) = delete;
  ~LoggingPort() override {
    port_.own = own;
    scratch.swap(port_.scratch);
    std::swap(spare_patches, port_.spare_patches);
  }

  // False if a call has thrown and the model has caught the exception. The log cannot reproduce
  // that.
  bool whole() const { return open_calls_ == 0; }

 private:
  AgentId Spawn(const Newborn& newborn) override;
  void Send(AgentId to, const std::type_info& type, Bytes message, When when) override {
    Pass([&] { port_.Send(to, type, message, when); });
  }
  void SendToAny(const Offer& offer, const std::type_info& type, Bytes message,
                 When when) override {
    Pass([&] { port_.SendToAny(offer, type, message, when); });
  }
  void Wake(When when, TimerId timer) override {
    Pass([&] { port_.Wake(when, timer); });
  }
  void Think(double microseconds) override {
    Pass([&] { port_.Think(microseconds); });
  }
  Bytes ReadVariable(StoreId variable) override {
    return Put(Ask([&] { return port_.ReadVariable(variable); }));
  }
  void WriteVariable(StoreId variable, Bytes value) override {
    Pass([&] { port_.WriteVariable(variable, value); });
  }
  const std::byte* ReadSite(StoreId field, const Coordinates& site) override;
  void WriteSite(StoreId field, const Coordinates& site, Bytes value) override {
    Pass([&] { port_.WriteSite(field, site, value); });
  }
  Matches ReadRegion(StoreId space, const Region& region) override {
    return Put(Ask([&] { return port_.ReadRegion(space, region); }));
  }
  Match ReadEntry(StoreId roster, AgentId id) override;
  Bytes ReadTotal(TotalId total) override {
    return Put(Ask([&] { return port_.ReadTotal(total); }));
  }
  Matches ReadNearest(StoreId space, const Region& ball, std::size_t count) override {
    return Put(Ask([&] { return port_.ReadNearest(space, ball, count); }));
  }
  Arcs ReadArcs(StoreId network, AgentId node, bool incoming) override;
  const std::byte* ReadLink(StoreId network, AgentId from, AgentId to) override;
  void AddToSite(StoreId field, const Coordinates& site, double amount) override {
    Pass([&] { port_.AddToSite(field, site, amount); });
  }
  void WriteLink(StoreId network, AgentId from, AgentId to, const std::byte* state) override {
    Pass([&] { port_.WriteLink(network, from, to, state); });
  }
  void Alter(Match other, const Coordinates* position, const std::byte* state) override;
  void Remove(Match other) override {
    Pass([&] { port_.Remove(other); });
  }
  void Remove(AgentId id) override {
    Pass([&] { port_.Remove(id); });
  }
  void Die() override {
    Pass([&] { port_.Die(); });
  }
  void Add(TallyId tally, double amount) override {
    Pass([&] { port_.Add(tally, amount); });
  }
  void Log(std::string_view line) override {
    Pass([&] { port_.Log(line); });
  }
  [[noreturn]] void RefuseForeignSpace(StoreId space) const override;

  // Context accesses this port's `own` directly, and the real port has its own copy. So the two are
  // synchronised around each call.
  template <class Call>
  void Pass(Call call) {
    ++open_calls_;
    port_.own = own;
    call();
    own = port_.own;
    --open_calls_;
  }
  template <class Call>
  std::invoke_result_t<Call> Ask(Call call) {
    std::invoke_result_t<Call> answer{};
    Pass([&] { answer = call(); });
    return answer;
  }
  // Each logs its argument, and returns it.
  Bytes Put(Bytes bytes);
  Matches Put(const Matches& matches);

  const RecordLayout& layout_;
  CyclePort& port_;
  Buffer& inputs_;
  mutable int open_calls_ = 0;
};

// The port for coasting forward: answers a cycle's reads from its input log, and discards its
// effects.
class CoastingPort final : public CyclePort {
 public:
  CoastingPort(const Definition& model, const RecordLayout& layout, const Key& cycle, Bytes inputs,
               CycleClock& clock, Arena& room);

  Bytes message() const { return message_; }

 private:
  AgentId Spawn(const Newborn& /*newborn*/) override { return Decoded<AgentId>(Next()); }
  void Send(AgentId /*to*/, const std::type_info& /*type*/, Bytes /*message*/,
            When /*when*/) override {}
  void SendToAny(const Offer& /*offer*/, const std::type_info& /*type*/, Bytes /*message*/,
                 When /*when*/) override {}
  void Wake(When /*when*/, TimerId /*timer*/) override {}
  // Think stands for computation, which coasting forward has to repeat.
  void Think(double microseconds) override { clock_.Think(microseconds); }
  Bytes ReadVariable(StoreId /*variable*/) override { return Next(); }
  void WriteVariable(StoreId /*variable*/, Bytes /*value*/) override {}
  const std::byte* ReadSite(StoreId field, const Coordinates& site) override;
  void WriteSite(StoreId /*field*/, const Coordinates& /*site*/, Bytes /*value*/) override {}
  Matches ReadRegion(StoreId space, const Region& region) override;
  Match ReadEntry(StoreId roster, AgentId id) override;
  void Alter(Match other, const Coordinates* position, const std::byte* state) override;
  Bytes ReadTotal(TotalId /*total*/) override { return Next(); }
  Matches ReadNearest(StoreId space, const Region& ball, std::size_t /*count*/) override {
    return ReadRegion(space, ball);
  }
  Arcs ReadArcs(StoreId network, AgentId node, bool incoming) override;
  const std::byte* ReadLink(StoreId network, AgentId from, AgentId to) override;
  void AddToSite(StoreId /*field*/, const Coordinates& /*site*/, double /*amount*/) override {}
  void WriteLink(StoreId /*network*/, AgentId /*from*/, AgentId /*to*/,
                 const std::byte* /*state*/) override {}
  void Remove(Match /*other*/) override {}
  void Remove(AgentId /*id*/) override {}
  void Die() override {}
  void Add(TallyId /*tally*/, double /*amount*/) override {}
  void Log(std::string_view /*line*/) override {}
  [[noreturn]] void RefuseForeignSpace(StoreId space) const override;

  Bytes Next();

  const RecordLayout& layout_;
  CycleClock& clock_;
  Reader inputs_;
  Bytes message_;
};

}  // namespace pdesmas::detail

#include "alp/state_saving/state_saver.h"

#include "alp/state_saving/periodic_saver.h"
#include "api/context.h"

namespace pdesmas::detail {
namespace {

// Incremental state saving: each cycle logs the old values of the tracked members that it changes.
class IncrementalSaver final : public StateSaver {
 public:
  explicit IncrementalSaver(const Parts& parts) : StateSaver(parts) {}

  void Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) override {
    std::vector<Step>& steps = logs_[agent];
    // Fossil collection waits until half of the steps have committed, so that each step is moved
    // only once or twice.
    if (!steps.empty() && steps[steps.size() / 2].key < parts_.gvt) DropCommitted(steps);
    const auto unwatch = [this](void* state) { parts_.layout.spec.watch(state, nullptr); };
    const std::unique_ptr<void, decltype(unwatch)> state(parts_.layout.state(agent), unwatch);
    parts_.layout.spec.watch(state.get(), &steps.emplace_back(Step{invocation.key}).log);
    Context world(port);
    invocation.handler(parts_.model, state.get(), invocation.message, world);
  }

  void Undo(AgentRecord& agent, const Key& key) override {
    for (auto& steps = logs_[agent]; !steps.empty() && key <= steps.back().key; steps.pop_back()) {
      steps.back().log.Unwind();
      parts_.mechanisms.Count(Mechanism::kUnwindUndoLog);
    }
  }
  void Forget(AgentRecord& agent, const Key& key) override {
    std::erase_if(logs_[agent], [&](const Step& step) { return key <= step.key; });
  }
  void ForgetCommitted() override {
    logs_.TrimEach([this](std::vector<Step>& steps) { DropCommitted(steps); });
  }

  void ForgetAll() override { logs_.clear(); }

 private:
  struct Step {
    Key key;
    UndoLog log{};
  };

  void DropCommitted(std::vector<Step>& steps) const {
    std::erase_if(steps, [this](const Step& step) { return step.key < parts_.gvt; });
  }

  AgentLogs<Step> logs_;
};

}  // namespace

std::unique_ptr<StateSaver> StateSaver::For(const Parts& parts, const StateSaving& saving) {
  const StateSaving::Mode mode = saving.ModeOf(parts.layout.spec);
  if (mode == StateSaving::Mode::kCopy) return nullptr;
  if (mode == StateSaving::Mode::kIncremental) return std::make_unique<IncrementalSaver>(parts);
  return std::make_unique<PeriodicSaver>(parts, saving);
}

void RunAndCheckUndo(const Model& model, const RecordLayout& layout, AgentRecord& agent,
                     const Invocation& invocation, CyclePort& port) {
  Buffer before;
  layout.spec.encode(layout.state(agent), before, HashOrder::kSorted);
  Memo memo;
  const auto forget = [](CyclePort* remembering) { remembering->memo = nullptr; };
  const std::unique_ptr<CyclePort, decltype(forget)> remembering(&port, forget);
  port.memo = &memo;
  Context world(port);
  invocation.handler(model, layout.state(agent), invocation.message, world);

  const Snapshot reversed(layout.spec, layout.state(agent));
  layout.spec.undo(model, reversed.state(), memo);
  Buffer after;
  layout.spec.encode(reversed.state(), after, HashOrder::kSorted);
  if (!SameBytes(before.bytes(), after.bytes()))
    throw ModelError("its undo does not give back the state before the cycle");
}

}  // namespace pdesmas::detail

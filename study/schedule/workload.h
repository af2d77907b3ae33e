#pragma once

#include <functional>
#include <map>
#include <memory>

#include "api/model.h"
#include "engine/settings/settings.h"
#include "study/schedule/recording.h"

namespace pdesmas::detail {

struct Task {
  std::unique_ptr<const Model> model;
  EngineSettings settings;
};

// Independent runs, numbered from 0.
struct Workload {
  std::size_t runs = 0;
  // Called on any thread of any rank, perhaps more than once. If it throws, that run has failed.
  std::function<Task(std::size_t run)> prepare;
  // Called on rank 0 for each run in order, by one thread at a time. If it throws, all runs stop.
  std::function<void(std::size_t run, const Recording& recording)> take;
  bool keeps_lines = true;
  // Like `take`, but as soon as each run has ended.
  std::function<void(std::size_t run, const Recording& recording)> note{};
};

// Passes recordings to the workload in order of run, and buffers those that arrive early.
class InOrder {
 public:
  explicit InOrder(const Workload& workload) : workload_(workload) {}

  void Add(std::size_t run, Recording recording) {
    if (workload_.note) workload_.note(run, recording);
    waiting_.emplace(run, std::move(recording));
    while (auto next = waiting_.extract(taken_)) workload_.take(taken_++, next.mapped());
  }
  bool done() const { return taken_ == workload_.runs; }

 private:
  const Workload& workload_;
  std::map<std::size_t, Recording> waiting_;
  std::size_t taken_ = 0;
};

}  // namespace pdesmas::detail

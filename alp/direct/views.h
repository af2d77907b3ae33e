#pragma once

#include "alp/direct/entry_writer.h"
#include "api/detail/typed_loop.h"

namespace pdesmas::detail {

// Whether a direct cycle of the kind may come to read a cell that the worker lacks.
bool MayWait(const WorkerState& worker, std::size_t kind);

// How a thread's direct cycles differ from those of a sequential run.
struct DirectMode {
  // Whether they list their effects, even if they need not wait.
  bool lists_effects = false;
  // Where they note what they read of immediate stores, if anywhere.
  ReadSet* reads = nullptr;
  // If other threads' cycles run at the same time, this calls ChooseWrites for all.
  std::function<void()> on_index{};
};

// Decides what one kind's direct cycles may do in line.
class KindViews {
 public:
  KindViews(WorkerState& worker, const Cycle::Parts& parts, const DirectMode& mode,
            std::size_t kind, EntryWriter& entries);

  const StoreView* stores() const { return stores_.data(); }
  const InLineWrites& writes() const { return writes_; }
  bool may_wait() const { return may_wait_; }

  // Call once a read of the store has shown that it is there and indexed.
  void Open(StoreId store) {
    if (stores_[Raw(store)].read_reach < 0) OpenClosed(store);
  }
  void Close(StoreId store) { stores_[Raw(store)] = {}; }
  // Call when a space has been indexed.
  void ChooseWrites();

 private:
  void OpenClosed(StoreId store);
  void OpenById(const Shard& shard, StoreView& view);

  WorkerState& worker_;
  const Cycle::Parts& parts_;
  const DirectMode& mode_;
  std::size_t kind_;
  std::vector<StoreView> stores_ = worker_.definition.closed_views;
  InLineWrites writes_;
  bool may_wait_;
};

}  // namespace pdesmas::detail

#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "clp/thresholds.h"
#include "ssv/entries/entry_store.h"
#include "ssv/entries/move.h"

namespace pdesmas::detail {

// Immediate writes of entries to private cells, queued in key order until something needs them.
// Applying many at once lets their cache misses overlap, and those that have committed by then need
// no undo record.
class Backlog {
 public:
  Backlog(const Thresholds& thresholds, std::size_t entry_size)
      : after_writes_(thresholds.backlog_after_writes),
        most_bytes_(thresholds.backlog_bytes),
        stride_(sizeof(Record) + entry_size) {}

  bool empty() const { return waiting_.empty(); }
  bool large() const { return waiting_.size() - taken_ > most_bytes_; }
  // The backlog does not pay while reads come every few writes. Each call of Pays counts one write.
  void NoteRead() { writes_since_read_ = 0; }
  bool Pays() { return ++writes_since_read_ > after_writes_; }
  std::size_t writes_since_read() const { return writes_since_read_; }

  [[gnu::always_inline]] void Add(const Key& key, Move move, Bytes entry) {
    std::byte* at = waiting_.Extend(stride_);
    reinterpret_cast<Record*>(at)->key.Assign(key);
    reinterpret_cast<Record*>(at)->move = move;
    CopyPadded(at + sizeof(Record), entry.data(), entry.size());
  }

  // Removes the moves before `end`, and passes each to `make` with its key and entry.
  template <class Make>
  void Take(const Key& end, const EntryStore& store, Make make) {
    for (; taken_ < waiting_.size() && Ahead(0).key < end; taken_ += stride_) {
      ForEachCell(Ahead(2 * kLead).move, [&](CellIndex cell) { Prefetch(&store.Present(cell)); });
      ForEachCell(Ahead(kLead).move, [&](CellIndex cell) { store.PrefetchBlock<3>(cell); });
      make(Ahead(0).key, Ahead(0).move,
           Bytes(waiting_.data() + taken_ + sizeof(Record), stride_ - sizeof(Record)));
    }
    if (2 * taken_ >= waiting_.size()) waiting_.DropFront(std::exchange(taken_, 0));
  }
  // Like Take, but for the writes to one cell, whatever their keys.
  template <class Make>
  void TakeCell(CellIndex cell, Make make) {
    for (std::size_t at = taken_; at < waiting_.size(); at += stride_) {
      auto& [key, move] = *reinterpret_cast<Record*>(waiting_.data() + at);
      if (move.from != cell && move.to != cell) [[likely]] {
        continue;
      }
      Move part;
      std::swap(move.from == cell ? move.from : move.to, move.from == cell ? part.from : part.to);
      make(key, part, Bytes(waiting_.data() + at + sizeof(Record), stride_ - sizeof(Record)));
    }
  }
  void Drop() {
    waiting_.DropFront(waiting_.size());
    taken_ = 0;
  }

 private:
  // Reaching a cell's entries takes two dependent loads. Each is prefetched this many moves before
  // its result is needed.
  static constexpr std::size_t kLead = 6;

  struct alignas(kAlignment) Record {
    Key key;
    Move move;
  };

  // The record `count` places after the next one, or the last if there are fewer.
  const Record& Ahead(std::size_t count) const {
    const std::size_t at = std::min(taken_ + count * stride_, waiting_.size() - stride_);
    return *reinterpret_cast<const Record*>(waiting_.data() + at);
  }

  // Cell 0 stands in for none, which spares a branch.
  template <class Fetch>
  static void ForEachCell(Move move, Fetch fetch) {
    fetch(move.from == Move::kNowhere ? 0 : move.from);
    fetch(move.to == Move::kNowhere ? 0 : move.to);
  }

  std::size_t after_writes_;
  std::size_t most_bytes_;
  std::size_t stride_;
  Buffer waiting_ = Buffer::Dense();
  std::size_t taken_ = 0;
  std::size_t writes_since_read_ = 0;
};

}  // namespace pdesmas::detail

#pragma once

#include <optional>
#include <vector>

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// What the cycles of a batch that have committed have changed. It finds the premature reads of the
// later ones.
class WriteSet {
 public:
  // A ReadSet's contents.
  struct Reads {
    std::uint64_t stores;
    std::uint64_t whole_stores;
    std::span<const std::uint64_t> items;
    std::span<const ReadSet::Range> ranges;
  };

  explicit WriteSet(const Plan& plan) : plan_(plan) {}

  void BeginBatch();
  void Add(AgentRecord& agent) const { agent.history = Link{number_}; }
  // Call it with an agent's old body and its new one.
  void AddEntry(const RecordLayout& layout, AgentId agent, const Coordinates& position);
  void Add(const Packet& write);

  bool Has(const AgentRecord& agent) const { return agent.history == Link{number_}; }
  // A store in which one of the reads may now give something else.
  std::optional<StoreId> FindPremature(const Reads& reads) const;
  void Prefetch(const Reads& reads) const {
    constexpr std::size_t kItemsInALine = kCacheLine / sizeof(std::uint64_t);
    for (std::size_t i = 0; i < reads.items.size() && (reads.stores & stores_) != 0;
         i += kItemsInALine)
      detail::Prefetch(&reads.items[i]);
  }

 private:
  // Items share bits, so one read in a few thousand seems premature in a large batch.
  static constexpr int kBits = 19;
  static constexpr std::size_t kChains = 8192;

  // Places are chained by their cells.
  struct Place {
    Coordinates position;
    StoreId store;
    std::uint32_t chain;
    // One more than an index into `places_`, or 0.
    std::uint32_t next;
  };

  static std::size_t BitOf(std::uint64_t name) { return name * kGoldenRatio >> (64 - kBits); }
  static std::uint32_t ChainOf(StoreId store, CellIndex cell) {
    return (cell + Raw(store) * 2731U) % kChains;
  }
  bool IsMarked(std::uint64_t name) const { return marks_[BitOf(name)]; }
  void AddItem(StoreId store, std::uint64_t item);
  void AddPlace(StoreId store, const Coordinates& position);
  bool Meets(const ReadSet::Range& range) const;

  const Plan& plan_;
  std::uint64_t number_ = 0;
  std::uint64_t stores_ = 0;
  std::vector<bool> marks_ = std::vector<bool>(std::size_t{1} << kBits);
  std::vector<std::uint32_t> marked_;
  std::vector<Place> places_;
  std::vector<std::uint32_t> chains_ = std::vector<std::uint32_t>(kChains);
};

}  // namespace pdesmas::detail

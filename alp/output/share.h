// One worker's share of a checkpoint, as records that do not depend on placement. Users keep
// checkpoints, so these bytes must stay readable in every later release.
#pragma once

#include <functional>
#include <span>

#include "api/detail/definition.h"
#include "core/key.h"

namespace pdesmas::detail {

using TakeBlock = std::function<void(Bytes block)>;

struct SavedEvent {
  Key key;
  Action action;
  // A small payload may be saved without its trailing zeros.
  Bytes payload;
};

struct SavedAgent {
  KindId kind;
  AgentId id;
  // The body of its entry, as EntryLayout saves it, and its serialised private state.
  Bytes body;
  Bytes state;
  std::span<const SavedEvent> events;
};

// Receives the records of a share, when it is being written or read.
class ShareVisitor {
 public:
  virtual ~ShareVisitor() = default;
  virtual void OnAgent(const SavedAgent& /*agent*/) {}
  virtual void OnVariable(StoreId /*store*/, Bytes /*value*/) {}
  // Sites of a field, from the one with this index on.
  virtual void OnRow(StoreId /*store*/, std::uint64_t /*first*/, Bytes /*values*/) {}
  // One worker's part of the tally's total.
  virtual void OnTally(TallyId /*tally*/, const ExactSum& /*sum*/) {}
  // The same as the samples see it, if the tally restarts. It comes first.
  virtual void OnSampledTally(TallyId /*tally*/, const ExactSum& /*sum*/) {}
  // All of one agent's arcs in a network.
  virtual void OnArcs(StoreId /*network*/, AgentId /*node*/, Bytes /*arcs*/) {}
  // The value of a total that is measured at an interval.
  virtual void OnTotal(TotalId /*total*/, Bytes /*value*/) {}
};

// Packs whole records into blocks of about a megabyte.
class ShareWriter final : public ShareVisitor {
 public:
  explicit ShareWriter(const TakeBlock& take) : take_(take) {}
  void OnAgent(const SavedAgent& agent) override;
  void OnVariable(StoreId store, Bytes value) override { Write(Tag::kVariable, store, value); }
  void OnRow(StoreId store, std::uint64_t first, Bytes values) override {
    Write(Tag::kRow, std::pair(store, first), values);
  }
  void OnTally(TallyId tally, const ExactSum& sum) override {
    Begin(Tag::kTally, std::pair(tally, sum));
  }
  void OnSampledTally(TallyId tally, const ExactSum& sum) override {
    Begin(Tag::kSampledTally, std::pair(tally, sum));
  }
  void OnArcs(StoreId network, AgentId node, Bytes arcs) override {
    Write(Tag::kArcs, std::pair(network, node), arcs);
  }
  void OnTotal(TotalId total, Bytes value) override { Write(Tag::kTotal, total, value); }
  void Flush();

 private:
  enum class Tag : std::uint8_t { kAgent, kVariable, kRow, kTally, kArcs, kTotal, kSampledTally };
  friend void ReadShareBlock(const Definition&, Time, Bytes, ShareVisitor&);
  static constexpr std::size_t kBytesToFlush = std::size_t{1} << 20;

  template <class Head>
  void Begin(Tag tag, const Head& head) {
    if (block_.size() >= kBytesToFlush) Flush();
    Encode(block_, tag);
    Encode(block_, head);
  }
  template <class Head>
  void Write(Tag tag, const Head& head, Bytes contents) {
    Begin(tag, head);
    EncodeSized(block_, contents);
  }

  const TakeBlock& take_;
  Buffer block_;
};

// Throws for a record that this model could not have saved at that time.
void ReadShareBlock(const Definition& definition, Time saved_at, Bytes block,
                    ShareVisitor& visitor);

}  // namespace pdesmas::detail

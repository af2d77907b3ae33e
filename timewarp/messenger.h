#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "timewarp/packet_list.h"
#include "transport/channels.h"

namespace pdesmas::detail {

// One worker's contribution to a GVT round, or several workers' merged. This is Mattern's
// algorithm: once every batch of the earlier epochs has arrived, GVT is the lesser of `pending` and
// `sent`.
struct GvtVote {
  Key pending = Key::Last();
  // The least key, and the number of batches, sent in this epoch.
  Key sent = Key::Last();
  std::uint64_t batches = 0;
  // Batches of the previous epoch: the number sent minus the number received.
  std::int64_t in_flight = 0;
  PDESMAS_FIELDS(pending, sent, batches, in_flight)

  void Merge(const GvtVote& other) {
    pending = std::min(pending, other.pending);
    sent = std::min(sent, other.sent);
    batches += other.batches;
    in_flight += other.in_flight;
  }
  bool conclusive() const { return in_flight == 0; }
  bool quiet() const { return conclusive() && batches == 0; }
  Key gvt() const { return std::min(pending, sent); }
};

// Gathers a worker's packets into batches, and counts them for GVT.
class Messenger {
 public:
  explicit Messenger(Channels& channels);

  WorkerId self() const { return self_; }
  std::uint32_t workers() const { return static_cast<std::uint32_t>(outgoing_.size()); }

  // GVT does not pass the packet's key while it travels.
  void Send(WorkerId to, const Packet& header, Bytes payload = {}) {
    PDESMAS_ASSERT(Raw(to) < workers(), "a packet goes to a worker of the run");
    Buffer& batch = outgoing_[Raw(to)];
    if (batch.empty()) Open(to);
    AppendPacket(batch, header, payload);
    least_sent_ = std::min(least_sent_, header.key);
    ++packets_sent_;
    events_sent_ += header.type == PacketType::kEvent ? 1 : 0;
    if (batch.size() > kLargestBatch) Flush();
  }
  void SendToAllOthers(PacketType type, Bytes payload);
  void Flush();
  // For the GVT round's own packets: sends at once, and does not count the batch for GVT.
  void SendUncounted(WorkerId to, PacketType type, Bytes payload);

  // Calls `handle` for each packet that has arrived. Returns whether there was any.
  template <class Handle>
  bool Receive(Handle handle) {
    channels_.Receive(incoming_);
    for (const Buffer& batch : incoming_) {
      for (Reader packets = Unwrap(batch); !packets.done();) handle(TakePacket(packets));
    }
    return !incoming_.empty();
  }

  // This worker's contribution to a GVT round. `new_epoch` is set in each round that follows a
  // conclusive one.
  GvtVote Vote(const Key& pending, bool new_epoch);

  std::uint64_t packets_sent() const { return packets_sent_; }
  std::uint64_t events_sent() const { return events_sent_; }
  std::uint64_t bytes_sent() const { return bytes_sent_; }

 private:
  static constexpr std::size_t kLargestBatch = std::size_t{1} << 16;
  // Batches of three epochs can be in flight at once: the previous, the current, and a faster
  // worker's next.
  static constexpr std::uint32_t kEpochs = 4;

  void Open(WorkerId to);
  Reader Unwrap(const Buffer& batch);

  Channels& channels_;
  WorkerId self_;
  std::vector<Buffer> outgoing_;
  std::vector<WorkerId> open_;
  std::vector<Buffer> incoming_;

  std::uint32_t epoch_ = 0;
  std::array<std::int64_t, kEpochs> in_flight_{};
  Key least_sent_ = Key::Last();
  std::uint64_t batches_in_epoch_ = 0;

  std::uint64_t packets_sent_ = 0;
  std::uint64_t events_sent_ = 0;
  std::uint64_t bytes_sent_ = 0;
};

}  // namespace pdesmas::detail

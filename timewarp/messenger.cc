#include "timewarp/messenger.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kUsualBatch = 4096;

struct alignas(kAlignment) BatchHeader {
  std::uint64_t epoch = 0;
  std::uint64_t counted = 0;
};

}  // namespace

Messenger::Messenger(Channels& channels)
    : channels_(channels), self_(channels.self()), outgoing_(channels.workers()) {}

void Messenger::Open(WorkerId to) {
  Buffer& batch = outgoing_[Raw(to)];
  batch.Extend(kUsualBatch);
  batch.clear();
  batch.Append(BytesOf(BatchHeader{epoch_, 1}));
  open_.push_back(to);
}

void Messenger::SendToAllOthers(PacketType type, Bytes payload) {
  for (std::uint32_t other = 0; other < workers(); ++other) {
    if (WorkerId{other} != self_)
      Send(WorkerId{other}, Packet::Synchronisation(type).From(self_), payload);
  }
}

void Messenger::Flush() {
  for (const WorkerId to : open_) {
    ++in_flight_[epoch_];
    ++batches_in_epoch_;
    bytes_sent_ += outgoing_[Raw(to)].size();
    channels_.Send(to, std::exchange(outgoing_[Raw(to)], {}));
  }
  open_.clear();
}

void Messenger::SendUncounted(WorkerId to, PacketType type, Bytes payload) {
  Buffer batch(BytesOf(BatchHeader{}));
  AppendPacket(batch, Packet::Synchronisation(type).From(self_), payload);
  bytes_sent_ += batch.size();
  channels_.Send(to, std::move(batch));
}

Reader Messenger::Unwrap(const Buffer& batch) {
  Reader in(batch.bytes());
  const auto header = LoadAs<BatchHeader>(in.Take(sizeof(BatchHeader)).data());
  if (header.epoch >= kEpochs) Reader::RefuseOverrun();
  if (header.counted != 0) --in_flight_[header.epoch];
  return in;
}

GvtVote Messenger::Vote(const Key& pending, bool new_epoch) {
  Flush();
  if (new_epoch) {
    in_flight_[(epoch_ + kEpochs - 1) % kEpochs] = 0;
    epoch_ = (epoch_ + 1) % kEpochs;
    least_sent_ = Key::Last();
    batches_in_epoch_ = 0;
  }
  return {pending, least_sent_, batches_in_epoch_, in_flight_[(epoch_ + kEpochs - 1) % kEpochs]};
}

}  // namespace pdesmas::detail

#include "alp/output/output_buffer.h"

namespace pdesmas::detail {

void OutputBuffer::Tally(const Packet& packet, Bytes amount, std::int64_t sign) {
  const Time time = packet.key.time;
  if (open_ == nullptr || time <= open_from_ || time > open_to_) {
    const std::uint64_t index = clock_.FirstFrom(time);
    PDESMAS_ASSERT(index >= samples_taken_, "no tally changes a sample that has been taken");
    open_ = &coming_.try_emplace(index, totals_.size()).first->second;
    open_from_ = index == 0 ? Time(-1) : clock_[index - 1];
    open_to_ = clock_[index];
  }
  (*open_)[Raw(packet.tally())].Add(LoadAs<double>(amount.data()), sign);
}

void OutputBuffer::Add(const Packet& packet, Bytes payload) {
  if (packet.type == PacketType::kTally) {
    Tally(packet, payload, 1);
    return;
  }
  std::string text(reinterpret_cast<const char*>(payload.data()), payload.size());
  (packet.type == PacketType::kLogLine ? lines_ : failures_)
      .insert({packet.key, packet.output_number(), std::move(text)});
  UpdateStop();
}

void OutputBuffer::Cancel(const Packet& packet) {
  if (packet.type == PacketType::kTally) {
    Tally(packet, packet.payload(), -1);
    return;
  }
  const std::size_t erased = (packet.type == PacketType::kLogLine ? lines_ : failures_)
                                 .erase({packet.key, packet.output_number()});
  PDESMAS_ASSERT(erased == 1, "committed output is never cancelled");
  UpdateStop();
}

void OutputBuffer::UpdateStop() {
  stop_ = Key::Last();
  if (failures_.empty()) return;
  stop_.time = failures_.begin()->key.time;
  stop_.stage = failures_.begin()->key.stage;
}

void OutputBuffer::AddTallies(std::uint64_t index, std::span<ExactSum> sums) {
  open_ = nullptr;
  samples_taken_ = index + 1;
  if (const auto due = coming_.extract(index)) {
    for (std::size_t i = 0; i < totals_.size(); ++i) totals_[i].Merge(due.mapped()[i]);
  }
  for (std::size_t i = 0; i < totals_.size(); ++i) sums[i].Merge(totals_[i]);
}

std::vector<ExactSum> OutputBuffer::AllTallies() const {
  std::vector<ExactSum> all = totals_;
  for (const auto& [sample, sums] : coming_) {
    for (std::size_t i = 0; i < all.size(); ++i) all[i].Merge(sums[i]);
  }
  return all;
}

void OutputBuffer::TakeLines(const Key& end, std::vector<LogRecord>& lines) {
  while (!lines_.empty() && lines_.begin()->key < end) {
    lines.push_back(std::move(lines_.extract(lines_.begin()).value()));
  }
}

}  // namespace pdesmas::detail

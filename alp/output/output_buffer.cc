#include "alp/output/output_buffer.h"

namespace pdesmas::detail {

void OutputBuffer::Add(const Packet& packet, Bytes payload) {
  if (packet.type == PacketType::kTally) {
    tallies_.SumFor(packet.tally(), packet.key).Add(LoadAs<double>(payload.data()), 1);
    return;
  }
  std::string text(reinterpret_cast<const char*>(payload.data()), payload.size());
  (packet.type == PacketType::kLogLine ? lines_ : failures_)
      .insert({packet.key, packet.output_number(), std::move(text)});
  UpdateStop();
}

void OutputBuffer::Cancel(const Packet& packet) {
  if (packet.type == PacketType::kTally) {
    tallies_.SumFor(packet.tally(), packet.key).Add(LoadAs<double>(packet.payload().data()), -1);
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

void OutputBuffer::TakeLines(const Key& end, std::vector<LogRecord>& lines) {
  while (!lines_.empty() && lines_.begin()->key < end) {
    lines.push_back(std::move(lines_.extract(lines_.begin()).value()));
  }
}

}  // namespace pdesmas::detail

#include "study/schedule/multiplexer.h"

namespace pdesmas::detail {

WorkerId Multiplexer::RunChannels::self() const {
  return static_cast<WorkerId>((Raw(multiplexer_.port_.self()) + workers() - run_ % workers()) %
                               workers());
}

void Multiplexer::RunChannels::Send(WorkerId to, Buffer batch) {
  multiplexer_.Post(static_cast<WorkerId>((Raw(to) + run_) % workers()),
                    {run_, Raw(self()), Content::kBatch}, std::move(batch));
}

void Multiplexer::RunChannels::Receive(std::vector<Buffer>& batches) {
  batches.clear();
  multiplexer_.inboxes_[run_].batches.swap(batches);
}

void Multiplexer::RunChannels::Abort(const std::string& cause) {
  for (std::uint32_t thread = 0; thread < workers(); ++thread)
    multiplexer_.Post(WorkerId{thread}, {run_, Raw(self()), Content::kAbort}, Encoded(cause));
}

void Multiplexer::Post(WorkerId thread, const Label& label, Buffer batch) {
  batch.Append(BytesOf(label));
  port_.Send(thread, std::move(batch));
}

bool Multiplexer::Sort() {
  port_.Receive(arrived_);
  for (Buffer& batch : arrived_) {
    if (batch.size() < sizeof(Label)) Reader::RefuseOverrun();
    const auto label = LoadAs<Label>(batch.bytes().last(sizeof(Label)).data());
    batch.DropBack(sizeof(Label));
    if (label.content == Content::kBatch) {
      inboxes_[label.run].batches.push_back(std::move(batch));
    } else if (label.content == Content::kAbort) {
      inboxes_[label.run].aborted[WorkerId{label.from}] = Decoded<std::string>(batch.bytes());
    } else {
      recordings_.emplace_back(label.run, Decoded<Recording>(batch.bytes()));
    }
  }
  return !arrived_.empty();
}

void Multiplexer::SendRecording(std::size_t run, const Recording& recording) {
  Post(WorkerId{0}, {run, 0, Content::kRecording}, Encoded(recording));
}

}  // namespace pdesmas::detail

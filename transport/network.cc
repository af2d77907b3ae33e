#include "transport/network.h"

namespace pdesmas::detail {

Network::Network(Job& job, std::uint32_t threads)
    : job_(job), threads_(threads), deliver_([this](std::uint32_t thread, Buffer batch) {
        ports_.at(thread).Deliver(std::move(batch));
      }) {
  for (std::uint32_t thread = 0; thread < threads; ++thread) {
    ports_.emplace_back(*this, WorkerId{job.rank() * threads + thread});
  }
}

void Network::Port::Send(WorkerId to, Buffer batch) {
  const std::uint32_t rank = Raw(to) / network_.threads_;
  const std::uint32_t thread = Raw(to) % network_.threads_;
  if (rank == network_.job_.rank()) {
    network_.ports_[thread].Deliver(std::move(batch));
  } else {
    network_.job_.Send(rank, thread, std::move(batch));
  }
}

void Network::Port::Receive(std::vector<Buffer>& batches) {
  batches.clear();
  network_.job_.Poll(network_.deliver_);
  if (!has_mail_.load(std::memory_order_relaxed)) return;
  const std::scoped_lock lock(mutex_);
  mailbox_.swap(batches);
  has_mail_.store(false, std::memory_order_relaxed);
}

void Network::Port::Sleep(Seconds longest) {
  std::unique_lock lock(mutex_);
  arrival_.wait_for(lock, longest, [this] { return !mailbox_.empty(); });
}

void Network::Port::Deliver(Buffer batch) {
  {
    const std::scoped_lock lock(mutex_);
    mailbox_.push_back(std::move(batch));
  }
  has_mail_.store(true, std::memory_order_relaxed);
  arrival_.notify_one();
}

}  // namespace pdesmas::detail

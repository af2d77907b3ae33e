#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "core/clock.h"
#include "transport/channels.h"
#include "transport/job.h"

namespace pdesmas::detail {

// Provides the Channels of this rank's workers. Batches go through mailboxes between its threads,
// and through the Job to other ranks.
class Network {
 public:
  class alignas(128) Port final : public Channels {
   public:
    Port(Network& network, WorkerId self) : network_(network), self_(self) {}

    WorkerId self() const override { return self_; }
    std::uint32_t workers() const override { return network_.job_.ranks() * network_.threads_; }
    Seconds latency() const override { return network_.job_.latency(); }
    void Send(WorkerId to, Buffer batch) override;
    void Receive(std::vector<Buffer>& batches) override;

    // Sleeps until a batch is in the mailbox, or for `longest`. A batch from another rank gets
    // there only when some worker of this rank calls Receive.
    void Sleep(Seconds longest);
    void Deliver(Buffer batch);

   private:
    Network& network_;
    WorkerId self_;
    std::atomic<bool> has_mail_ = false;
    std::mutex mutex_;
    std::condition_variable arrival_;
    std::vector<Buffer> mailbox_;
  };

  Network(Job& job, std::uint32_t threads);
  Port& port(std::uint32_t thread) { return ports_[thread]; }

 private:
  Job& job_;
  std::uint32_t threads_;
  std::deque<Port> ports_;
  Job::Deliver deliver_;
};

}  // namespace pdesmas::detail

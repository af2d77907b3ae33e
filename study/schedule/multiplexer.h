#pragma once

#include <map>

#include "study/schedule/recording.h"
#include "transport/channels.h"

namespace pdesmas::detail {

// Lets several runs share one thread's channels. Each batch ends with a label that names its run.
class Multiplexer {
 public:
  // One run's channels. The mapping of workers to threads rotates by one from run to run, so that a
  // busy worker of one run shares its thread with an idle worker of the next.
  class RunChannels final : public Channels {
   public:
    RunChannels(Multiplexer& multiplexer, std::size_t run) : multiplexer_(multiplexer), run_(run) {}

    WorkerId self() const override;
    std::uint32_t workers() const override { return multiplexer_.port_.workers(); }
    Seconds latency() const override { return multiplexer_.port_.latency(); }
    void Send(WorkerId to, Buffer batch) override;
    void Receive(std::vector<Buffer>& batches) override;

    // Sends an abort notice to every worker of the run. A worker calls it when it fails, or when it
    // receives a notice. Channels are FIFO, so once every worker's notice has arrived, nothing of
    // the run is left in flight.
    void Abort(const std::string& cause);
    // The notices received: each sender's cause, which is empty if it only reacted to another's.
    const std::map<WorkerId, std::string>& aborted() { return multiplexer_.inboxes_[run_].aborted; }
    void Close() { multiplexer_.inboxes_.erase(run_); }

   private:
    Multiplexer& multiplexer_;
    std::size_t run_;
  };

  explicit Multiplexer(Channels& port) : port_(port) {}

  // Sorts what has arrived by run. Returns whether there was anything.
  bool Sort();
  // Recordings go to the first thread of rank 0.
  void SendRecording(std::size_t run, const Recording& recording);
  std::vector<std::pair<std::size_t, Recording>> TakeRecordings() {
    return std::exchange(recordings_, {});
  }

 private:
  enum class Content : std::uint32_t { kBatch, kAbort, kRecording };
  struct Label {
    std::uint64_t run;
    std::uint32_t from;
    Content content;
  };
  // Batches may arrive before their run has started on this thread.
  struct Inbox {
    std::vector<Buffer> batches;
    std::map<WorkerId, std::string> aborted;
  };

  void Post(WorkerId thread, const Label& label, Buffer batch);

  Channels& port_;
  std::vector<Buffer> arrived_;
  std::map<std::size_t, Inbox> inboxes_;
  std::vector<std::pair<std::size_t, Recording>> recordings_;
};

}  // namespace pdesmas::detail

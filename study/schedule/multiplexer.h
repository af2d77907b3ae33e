#pragma once

#include <map>

#include "study/schedule/recording.h"
#include "transport/channels.h"

namespace pdesmas::detail {

// Lets several runs share one thread's channels. Each batch ends with the run that it is for.
class Multiplexer {
 public:
  // One run's channels. The workers' numbers turn by one from run to run, so that a busy worker of
  // one run shares its thread with an idle worker of the next.
  class RunChannels final : public Channels {
   public:
    RunChannels(Multiplexer& multiplexer, std::size_t run) : multiplexer_(multiplexer), run_(run) {}

    WorkerId self() const override;
    std::uint32_t workers() const override { return multiplexer_.port_.workers(); }
    Seconds latency() const override { return multiplexer_.port_.latency(); }
    void Send(WorkerId to, Buffer batch) override;
    void Receive(std::vector<Buffer>& batches) override;

    // A worker that cannot go on hangs up on all others, and so does each that hears of it.
    // Channels keep their order, so once all have hung up, nothing of the run is left in flight.
    void Abort(const std::string& cause);
    // The causes, by worker. One that only followed gives none.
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
  // It may fill before the run has started here.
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

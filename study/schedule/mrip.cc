#include "study/schedule/mrip.h"

#include <mutex>

#include "engine/run.h"
#include "engine/threads/thread_pool.h"
#include "transport/network.h"

namespace pdesmas::detail {
namespace {

// Batches from other ranks do not wake a thread, so one that waits for a batch polls this often.
constexpr Seconds kPollingPause{100e-6};

// An idle worker's request for a run, with the run that it has just finished, if any.
struct Call {
  WorkerId worker{};
  std::optional<std::size_t> run{};
  Recording recording{};
  PDESMAS_FIELDS(worker, run, recording)
};

// Hands out the runs and collects their recordings, on rank 0. It has no thread of its own: rank
// 0's workers answer the other ranks' requests during their own runs.
class Dispatcher {
 public:
  Dispatcher(const Workload& workload, Network::Port& port, std::uint32_t remote_workers)
      : runs_(workload.runs), in_order_(workload), port_(port), remote_workers_(remote_workers) {}

  std::optional<std::size_t> Answer(Call call) {
    const std::scoped_lock lock(mutex_);
    return AnswerLocked(std::move(call));
  }

  // Returns whether a worker of another rank may still send a request.
  bool AnswerOtherRanks() {
    if (remote_workers_ == 0) return false;
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) return true;
    port_.Receive(batches_);
    for (const Buffer& batch : batches_) {
      Call call = Decoded<Call>(batch.bytes());
      const WorkerId worker = call.worker;
      const std::optional<std::size_t> run = AnswerLocked(std::move(call));
      port_.Send(worker, Encoded(run));
      if (!run) --remote_workers_;
    }
    return remote_workers_ > 0;
  }

  void RethrowFailure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  // If taking a recording throws, every worker must still be told to stop, or the other ranks would
  // hang.
  std::optional<std::size_t> AnswerLocked(Call call) {
    try {
      if (call.run && !failure_) in_order_.Add(*call.run, std::move(call.recording));
    } catch (const std::exception&) {
      failure_ = std::current_exception();
    }
    return next_ < runs_ && !failure_ ? std::optional(next_++) : std::nullopt;
  }

  std::mutex mutex_;
  std::size_t runs_;
  std::size_t next_ = 0;
  InOrder in_order_;
  Network::Port& port_;
  std::vector<Buffer> batches_;
  std::atomic<std::uint32_t> remote_workers_;
  std::exception_ptr failure_;
};

class DispatchingRecorder final : public Recorder {
 public:
  DispatchingRecorder(bool keeps_lines, Dispatcher* dispatcher)
      : Recorder(keeps_lines), dispatcher_(dispatcher) {}

  void OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) override {
    Recorder::OnProgress(gvt, cycles, elapsed);
    if (dispatcher_ != nullptr) dispatcher_->AnswerOtherRanks();
  }

 private:
  Dispatcher* dispatcher_;
};

std::optional<std::size_t> CallRankZero(Network::Port& port, const Call& call) {
  port.Send(WorkerId{0}, Encoded(call));
  std::vector<Buffer> batches;
  for (port.Receive(batches); batches.empty(); port.Receive(batches)) port.Sleep(kPollingPause);
  return Decoded<std::optional<std::size_t>>(batches[0].bytes());
}

// `dispatcher` is null on the other ranks.
void RunWhileThereIsWork(const Workload& workload, Network::Port& port, Dispatcher* dispatcher) {
  DispatchingRecorder recorder(workload.keeps_lines, dispatcher);
  Call call{port.self()};
  while (const std::optional<std::size_t> run = dispatcher != nullptr
                                                    ? dispatcher->Answer(std::move(call))
                                                    : CallRankZero(port, call)) {
    if (dispatcher != nullptr) dispatcher->AnswerOtherRanks();
    call = {port.self(), run, recorder.Close([&] {
              Task task = workload.prepare(*run);
              task.settings.engine = Engine::kSequential;
              Job local_job;
              return Run(*task.model, task.settings, local_job, recorder);
            })};
  }
  while (dispatcher != nullptr && Raw(port.self()) == 0 && dispatcher->AnswerOtherRanks())
    port.Sleep(kPollingPause);
}

}  // namespace

void RunSideBySide(const Workload& workload, std::uint32_t threads, Job& job) {
  Network network(job, threads);
  Dispatcher dispatcher(workload, network.port(0), threads * (job.ranks() - 1));
  ThreadPool pool(threads, job);
  pool.Perform([&](std::uint32_t thread) {
    try {
      RunWhileThereIsWork(workload, network.port(thread), job.rank() == 0 ? &dispatcher : nullptr);
    } catch (const std::exception& error) {
      job.AbortOthers(error);
      throw;
    }
  });
  job.Together([&] { dispatcher.RethrowFailure(); });
}

}  // namespace pdesmas::detail

// The only file that speaks MPI. Its default error handler ends the job on any failed call, so no
// return code is checked.
#include <mpi.h>

#include <climits>
#include <cstdio>
#include <deque>
#include <mutex>

#include "core/errors.h"
#include "transport/job.h"

namespace pdesmas::detail {
namespace {

int Count(std::size_t bytes) {
  if (bytes > INT_MAX) throw std::runtime_error("a batch between ranks exceeds 2 GiB");
  return static_cast<int>(bytes);
}

std::uint32_t SizeOf(MPI_Comm communicator) {
  int size = 0;
  MPI_Comm_size(communicator, &size);
  return static_cast<std::uint32_t>(size);
}

std::uint64_t Reduced(std::uint64_t mine, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_UINT64_T, operation, MPI_COMM_WORLD);
  return mine;
}

class MpiJob final : public Job {
 public:
  MpiJob() {
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &thread_level_);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    ranks_ = SizeOf(MPI_COMM_WORLD);
    MPI_Comm host = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_rank(host, &rank_on_this_host_);
    ranks_on_this_host_ = SizeOf(host);
    MPI_Comm_free(&host);
  }
  MpiJob(const MpiJob&) = delete;
  MpiJob& operator=(const MpiJob&) = delete;

  ~MpiJob() override {
    FinishSends();
    // mpirun kills every rank when one exits with an error, so none leaves before rank 0 has
    // spoken.
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
  }

  std::uint32_t rank() const override { return static_cast<std::uint32_t>(rank_); }
  std::uint32_t ranks() const override { return ranks_; }
  std::uint32_t rank_on_this_host() const override {
    return static_cast<std::uint32_t>(rank_on_this_host_);
  }
  std::uint32_t ranks_on_this_host() const override { return ranks_on_this_host_; }

  void RequireThreads(std::uint32_t threads) const override {
    if (threads > 1 && thread_level_ < MPI_THREAD_SERIALIZED) {
      throw InputError("this MPI library does not grant MPI_THREAD_SERIALIZED, which " +
                       std::to_string(threads) + " threads a rank need; use --threads 1");
    }
  }

  std::uint64_t Least(std::uint64_t mine) override { return Reduced(mine, MPI_MIN); }
  std::uint64_t Sum(std::uint64_t mine) override { return Reduced(mine, MPI_SUM); }

  std::string Broadcast(std::uint32_t from, std::string text) override {
    std::uint64_t size = text.size();
    MPI_Bcast(&size, 1, MPI_UINT64_T, static_cast<int>(from), MPI_COMM_WORLD);
    text.resize(size);
    MPI_Bcast(text.data(), Count(size), MPI_CHAR, static_cast<int>(from), MPI_COMM_WORLD);
    return text;
  }

  // The tag is the receiving thread. MPI keeps messages between two ranks in order.
  void Send(std::uint32_t rank, std::uint32_t thread, Buffer batch) override {
    const std::scoped_lock lock(mutex_);
    Transfer& sending = sending_.emplace_back(Transfer{std::move(batch), thread});
    MPI_Isend(sending.batch.data(), Count(sending.batch.size()), MPI_BYTE, static_cast<int>(rank),
              static_cast<int>(thread), MPI_COMM_WORLD, &sending.request);
  }

  void Poll(const Deliver& deliver) override {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) return;  // whoever holds it delivers for everyone
    ReleaseFinishedSends();
    // Open MPI takes in new messages only after a probe has failed, so one failure proves nothing.
    for (int failures = 0; failures < 2;) failures = StartReceiving() ? 0 : failures + 1;
    for (; FrontIsDone(receiving_); receiving_.pop_front())
      deliver(receiving_.front().thread, std::move(receiving_.front().batch));
  }

  void AbortOthers(const std::string& reason) override {
    if (ranks_ == 1) return;
    const std::scoped_lock lock(mutex_);
    std::fprintf(stderr, "pdesmas: rank %d failed: %s\n", rank_, reason.c_str());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }

 private:
  struct Transfer {
    Buffer batch;
    std::uint32_t thread = 0;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  // A large message may need its sender's help, and the sender may be in a long cycle.
  bool StartReceiving() {
    int found = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &message, &status);
    if (found == 0) return false;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Transfer& transfer =
        receiving_.emplace_back(Transfer{{}, static_cast<std::uint32_t>(status.MPI_TAG)});
    MPI_Imrecv(transfer.batch.Extend(static_cast<std::size_t>(size)), size, MPI_BYTE, &message,
               &transfer.request);
    return true;
  }

  static bool FrontIsDone(std::deque<Transfer>& transfers) {
    int done = 0;
    if (!transfers.empty()) MPI_Test(&transfers.front().request, &done, MPI_STATUS_IGNORE);
    return done != 0;
  }

  void ReleaseFinishedSends() {
    while (FrontIsDone(sending_)) sending_.pop_front();
  }

  // A run ends only when every batch has been received, so this cannot block for long.
  void FinishSends() {
    while (!sending_.empty()) ReleaseFinishedSends();
  }

  int thread_level_ = MPI_THREAD_SINGLE;
  int rank_ = 0;
  int rank_on_this_host_ = 0;
  std::uint32_t ranks_ = 1;
  std::uint32_t ranks_on_this_host_ = 1;
  std::mutex mutex_;
  std::deque<Transfer> sending_;
  std::deque<Transfer> receiving_;
};

}  // namespace

std::unique_ptr<Job> JoinMpiJob() { return std::make_unique<MpiJob>(); }

}  // namespace pdesmas::detail

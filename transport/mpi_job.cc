// The communicator's error handler ends the job on any failed call, so no return code is checked.
#include <mpi.h>

#include <array>
#include <climits>
#include <cstdio>
#include <deque>
#include <mutex>
#include <optional>

#include "core/errors.h"
#include "core/os/control_group.h"
#include "core/os/machine.h"
#include "core/os/process_limits.h"
#include "transport/job.h"
#include "transport/launcher.h"
#include "transport/link_watch.h"

namespace pdesmas::detail {
namespace {

// The MPI standard guarantees tags up to this value. A batch's tag is its receiving thread.
constexpr std::uint32_t kSureTagBound = 32767;

// A length in bytes, as an MPI count and datatype. Counts are ints, so a length above INT_MAX
// becomes one element of a derived type. MPI allows that type to be freed while a transfer still
// uses it.
class Length {
 public:
  explicit Length(std::size_t bytes) : count_(static_cast<int>(bytes)) {
    if (bytes <= INT_MAX) return;
    constexpr std::size_t kPiece = std::size_t{1} << 30;
    MPI_Datatype piece = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(kPiece, MPI_BYTE, &piece);
    const std::array counts = {static_cast<int>(bytes / kPiece), static_cast<int>(bytes % kPiece)};
    const std::array<MPI_Aint, 2> starts = {0, static_cast<MPI_Aint>(bytes - bytes % kPiece)};
    const std::array<MPI_Datatype, 2> types = {piece, MPI_BYTE};
    MPI_Type_create_struct(2, counts.data(), starts.data(), types.data(), &type_);
    MPI_Type_commit(&type_);
    MPI_Type_free(&piece);
    count_ = 1;
  }
  Length(const Length&) = delete;
  Length& operator=(const Length&) = delete;
  ~Length() {
    if (type_ != MPI_BYTE) MPI_Type_free(&type_);
  }

  int count() const { return count_; }
  MPI_Datatype type() const { return type_; }

 private:
  int count_;
  MPI_Datatype type_ = MPI_BYTE;
};

std::uint32_t SizeOf(MPI_Comm communicator) {
  int size = 0;
  MPI_Comm_size(communicator, &size);
  return static_cast<std::uint32_t>(size);
}

// A collective of the ranks on one host.
CoreShare CoreShareAmong(MPI_Comm host) {
  int self = 0;
  MPI_Comm_rank(host, &self);
  const cpu_set_t mine = AllowedCores();
  std::vector<cpu_set_t> all(SizeOf(host));
  MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all.data(), sizeof mine, MPI_BYTE, host);
  return {all, static_cast<std::size_t>(self), ControlGroupQuota()};
}

class MpiJob final : public Job {
 public:
  MpiJob() {
    // A user's program may have started MPI itself, and have messages of its own.
    MPI_Initialized(&borrowed_);
    if (borrowed_ == 0) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &thread_level_);
    MPI_Query_thread(&thread_level_);
    MPI_Comm_dup(MPI_COMM_WORLD, &world_);
    MPI_Comm_set_errhandler(world_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(world_, &rank_);
    ranks_ = SizeOf(world_);
    MPI_Comm host = MPI_COMM_NULL;
    MPI_Comm_split_type(world_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    ranks_on_this_host_ = SizeOf(host);
    core_share_ = CoreShareAmong(host);
    MPI_Comm_free(&host);
    if (ranks_on_this_host_ < ranks_) MeasureLatency();
  }
  MpiJob(const MpiJob&) = delete;
  MpiJob& operator=(const MpiJob&) = delete;

  ~MpiJob() override {
    // DiscardBatches is a collective, so it also holds every rank until rank 0 has printed any
    // error. mpirun kills all ranks as soon as one exits with an error.
    DiscardBatches();
    watch_.reset();
    MPI_Comm_free(&world_);
    if (borrowed_ == 0) MPI_Finalize();
  }

  std::uint32_t rank() const override { return static_cast<std::uint32_t>(rank_); }
  std::uint32_t ranks() const override { return ranks_; }
  std::uint32_t ranks_on_this_host() const override { return ranks_on_this_host_; }
  CoreShare core_share() const override { return *core_share_; }

  Seconds latency() const override { return latency_; }

  void RequireThreads(std::uint32_t threads) const override {
    if (threads > kSureTagBound) throw InputError("a rank can have at most 32767 threads");
    if (threads > 1 && thread_level_ < MPI_THREAD_SERIALIZED) {
      throw InputError("this MPI library does not grant MPI_THREAD_SERIALIZED, which " +
                       std::to_string(threads) + " threads a rank need; use --threads 1");
    }
  }

  void WatchLinks(Seconds timeout, const std::string& advice) override {
    if (ranks_on_this_host_ < ranks_ && thread_level_ >= MPI_THREAD_SERIALIZED && !watch_)
      watch_.emplace(world_, mutex_, timeout, advice);
  }

  std::uint64_t Least(std::uint64_t mine) override { return Reduced(mine, MPI_MIN); }
  std::uint64_t Sum(std::uint64_t mine) override { return Reduced(mine, MPI_SUM); }

  std::string Broadcast(std::uint32_t from, std::string text) override {
    std::uint64_t size = text.size();
    const auto share = [&](void* data, std::size_t bytes) {
      const Length length(bytes);
      Await([&](MPI_Request* request) {
        MPI_Ibcast(data, length.count(), length.type(), static_cast<int>(from), world_, request);
      });
    };
    share(&size, sizeof size);
    text.resize(size);
    share(text.data(), size);
    return text;
  }

  // A large send completes only once it is received, and none may be open at MPI_Finalize.
  void DiscardBatches() override {
    while (Sum(unreceived_) != 0) Poll([](std::uint32_t /*thread*/, const Buffer& /*batch*/) {});
    while (!sending_.empty()) {
      const std::scoped_lock lock(mutex_);
      ReleaseFinishedSends();
    }
  }

  // The tag is the receiving thread. MPI keeps messages between two ranks in order.
  void Send(std::uint32_t rank, std::uint32_t thread, Buffer batch) override {
    const std::scoped_lock lock(mutex_);
    Transfer& sending = sending_.emplace_back(Transfer{std::move(batch), thread});
    const Length length(sending.batch.size());
    ++unreceived_;
    if (watch_) watch_->Include(static_cast<int>(rank));
    MPI_Isend(sending.batch.data(), length.count(), length.type(), static_cast<int>(rank),
              static_cast<int>(thread), world_, &sending.request);
  }

  void Poll(const Deliver& deliver) override {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) return;  // whoever holds it delivers for everyone
    ReleaseFinishedSends();
    // Open MPI takes in new messages only after a probe has failed, so one failure proves nothing.
    for (int failures = 0; failures < 2;) failures = StartReceiving() ? 0 : failures + 1;
    for (; FrontIsDone(receiving_); receiving_.pop_front(), --unreceived_)
      deliver(receiving_.front().thread, std::move(receiving_.front().batch));
  }

  void AbortOthers(const std::exception& fault) override {
    if (ranks_ == 1) return;
    const std::scoped_lock lock(mutex_);
    std::fprintf(stderr, "pdesmas: rank %d failed: %s\n", rank_, CauseWithLimits(fault).c_str());
    MPI_Abort(world_, 1);
  }

 private:
  struct Transfer {
    Buffer batch;
    std::uint32_t thread = 0;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  // Runs a non-blocking collective to its end, releasing the lock between tests. A blocking one
  // would hold the lock and stop LinkWatch's heartbeats.
  template <class Start>
  void Await(Start start) {
    MPI_Request request = MPI_REQUEST_NULL;
    std::unique_lock lock(mutex_);
    start(&request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0; lock.lock()) {
      lock.unlock();
      std::this_thread::yield();
    }
  }

  std::uint64_t Reduced(std::uint64_t mine, MPI_Op operation) {
    Await([&](MPI_Request* request) {
      MPI_Iallreduce(MPI_IN_PLACE, &mine, 1, MPI_UINT64_T, operation, world_, request);
    });
    return mine;
  }

  // Times several all-reduces in a row. A single one would look too fast to a rank that joins it
  // late, since the others' messages have already arrived.
  void MeasureLatency() {
    constexpr int kTries = 4;
    constexpr int kInARow = 4;
    latency_ = Seconds::max();
    for (int i = 0; i < kTries; ++i) {
      const Stopwatch stopwatch;
      for (int j = 0; j < kInARow; ++j) Reduced(0, MPI_SUM);
      latency_ = std::min(latency_, stopwatch.Elapsed() / kInARow);
    }
  }

  // The receive is non-blocking, because a large message may need MPI calls by its sender, which
  // may be in a long cycle. Returns whether a message was found.
  bool StartReceiving() {
    int found = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, world_, &found, &message, &status);
    if (found == 0) return false;
    MPI_Count size = 0;
    MPI_Get_elements_x(&status, MPI_BYTE, &size);
    const Length length(static_cast<std::size_t>(size));
    Transfer& transfer =
        receiving_.emplace_back(Transfer{{}, static_cast<std::uint32_t>(status.MPI_TAG)});
    MPI_Imrecv(transfer.batch.Extend(static_cast<std::size_t>(size)), length.count(), length.type(),
               &message, &transfer.request);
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

  StandaloneChildren standalone_children_;
  MPI_Comm world_ = MPI_COMM_NULL;
  int borrowed_ = 0;
  int thread_level_ = MPI_THREAD_SINGLE;
  int rank_ = 0;
  std::uint32_t ranks_ = 1;
  std::uint32_t ranks_on_this_host_ = 1;
  std::optional<CoreShare> core_share_;
  Seconds latency_{};
  std::mutex mutex_;
  // Batches sent minus batches received, modulo 2^64. The sum over all ranks is 0 when no batch is
  // in flight.
  std::uint64_t unreceived_ = 0;
  std::deque<Transfer> sending_;
  std::deque<Transfer> receiving_;
  std::optional<LinkWatch> watch_;
};

}  // namespace

std::unique_ptr<Job> JoinMpiJob() {
  int left = 0;
  MPI_Finalized(&left);
  if (left == 0) return std::make_unique<MpiJob>();
  throw InputError(std::string("this process has left its MPI job, and cannot join it again; ") +
                   "call MPI_Init before the first Main, or set " + kStandaloneVariable + "=1");
}

std::string MpiLibraryVersion() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);  // allowed before MPI_Init
  return text.data();
}

}  // namespace pdesmas::detail

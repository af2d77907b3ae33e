#include "transport/link_watch.h"

#include <unistd.h>

#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr int kBeatsInATimeout = 10;
// The number of polls between heartbeats. MPI needs several to open a connection.
constexpr int kPollsPerHeartbeat = 10;
constexpr Seconds kLongestPollPause{0.2};
// How long a rank that gives up waits before it exits, so that rank 0 can hear of it and act.
// mpirun kills rank 0 once it sees an exit.
constexpr Seconds kAbortSendTime{2};
constexpr int kBeatTag = 0;
constexpr int kFarewellTag = 1;

// Open MPI 4's mpirun is a link to orterun. Open MPI 5's runs prterun, which is known by the name
// that it was started under: its file is also that of `prte`, which may serve other jobs.
bool IsMpirun(pid_t process) {
  const std::filesystem::path folder = "/proc/" + std::to_string(process);
  std::string name;
  std::ifstream(folder / "comm") >> name;
  std::error_code ignored;
  return name == "prterun" || read_symlink(folder / "exe", ignored).filename() == "orterun";
}

// mpirun waits for the daemon on a lost host until TCP gives up, for about a quarter of an hour. A
// first signal has it end the ranks that it can reach. A second makes orterun leave, and a third
// prterun.
[[noreturn]] void ExitWithMpirun() {
  const pid_t parent = getppid();
  for (int i = 0; i < 3 && IsMpirun(parent); ++i) {
    std::this_thread::sleep_for(kLongestPollPause);  // lets mpirun forward our error message
    kill(parent, SIGTERM);
  }
  std::_Exit(EXIT_FAILURE);
}

}  // namespace

LinkWatch::LinkWatch(MPI_Comm world, std::mutex& mutex, Seconds timeout, std::string advice)
    : mutex_(mutex), timeout_(timeout), advice_(std::move(advice)) {
  MPI_Comm_dup(world, &beats_);
  MPI_Comm_rank(beats_, &rank_);
  int ranks = 0;
  MPI_Comm_size(beats_, &ranks);
  int length = 0;
  MPI_Get_processor_name(host_.data(), &length);
  Include((rank_ + 1) % ranks);
  thread_ = std::jthread([this](const std::stop_token& stop) { Watch(stop); });
}

LinkWatch::~LinkWatch() {
  thread_ = {};
  for (std::int64_t left = 1; left != 0; Listen())
    MPI_Allreduce(&unreceived_, &left, 1, MPI_INT64_T, MPI_SUM, beats_);
  MPI_Comm_free(&beats_);
}

void LinkWatch::Watch(const std::stop_token& stop) {
  const Seconds beat = timeout_ / kBeatsInATimeout;
  std::condition_variable_any alarm;
  std::unique_lock lock(mutex_);
  for (Stopwatch since; !stop.stop_requested();) {
    Listen();
    if (since.Elapsed() >= beat) {
      Beat();
      since = Stopwatch();
    }
    alarm.wait_for(lock, stop, std::min(kLongestPollPause, beat / kPollsPerHeartbeat),
                   [] { return false; });
  }
}

void LinkWatch::Listen() {
  // Open MPI takes in new messages only after a probe has failed, so one failure proves nothing.
  for (int failures = 0; failures < 2;) {
    int found = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, beats_, &found, &message, &status);
    failures = found != 0 ? 0 : failures + 1;
    if (found == 0) continue;
    if (status.MPI_TAG == kFarewellTag) ExitWithMpirun();
    Peer& peer = peers_[status.MPI_SOURCE];
    peer.silence = 0;
    MPI_Mrecv(peer.host.data(), MPI_MAX_PROCESSOR_NAME, MPI_CHAR, &message, MPI_STATUS_IGNORE);
    --unreceived_;
  }
}

// Each request can be freed at once: its buffer, `host_`, never changes, and the destructor waits
// until every heartbeat has been received.
void LinkWatch::Beat() {
  for (auto& [rank, peer] : peers_) {
    if (++peer.silence > kBeatsInATimeout) GiveUp(rank, peer);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(host_.data(), MPI_MAX_PROCESSOR_NAME, MPI_CHAR, rank, kBeatTag, beats_, &request);
    MPI_Request_free(&request);
    ++unreceived_;
  }
}

void LinkWatch::GiveUp(int rank, const Peer& peer) const {
  const auto name = [](int number, const HostName& host) {
    return "rank " + std::to_string(number) +
           (host[0] == 0 ? "" : " on " + std::string(host.data()));
  };
  const std::string text = "pdesmas: " + name(rank_, host_) + " has heard nothing from " +
                           name(rank, peer.host) + " for " + FormatNumber(timeout_.count()) +
                           " s (--link-timeout), so a link or a host is down" + advice_ + "\n";
  std::fputs(text.c_str(), stderr);
  if (rank_ != 0) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(nullptr, 0, MPI_CHAR, 0, kFarewellTag, beats_, &request);
    int done = 0;
    for (const Stopwatch waited; waited.Elapsed() < kAbortSendTime; std::this_thread::yield())
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  }
  ExitWithMpirun();
}

}  // namespace pdesmas::detail

#pragma once

#include <pthread.h>

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <mutex>
#include <random>
#include <vector>

#include "core/clock.h"
#include "core/os/machine.h"
#include "core/threads/part.h"

namespace pdesmas::detail {

// What threads write lies this far apart, since processors fetch cache lines in pairs.
inline constexpr std::size_t kApart = 128;

// Threads that share out the parts of one job at a time. The thread that makes the team is its
// leader, and the others are helpers, which start when a job first needs them.
//
// Each thread begins with the same parts as in the last job, whose data its cache still holds, and
// then takes over what the others have left. So the leader never waits for a helper that has not
// begun, as a barrier would.
class Team {
 public:
  // For `verify` and tests: to use all threads whether or not that pays, or a number drawn anew
  // each time. No thread then takes over another's parts.
  enum class Forcing : std::uint8_t { kNone, kAll, kAtRandom };
  struct Options {
    std::uint32_t size = 1;
    Forcing forcing = Forcing::kNone;
  };
  // The real time of the jobs that have had several threads, and the sum of those threads' times.
  struct Usage {
    Seconds wall{};
    Seconds busy{};
  };

  explicit Team(const Options& options);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  std::uint32_t size() const { return static_cast<std::uint32_t>(members_.size()); }
  bool forced() const { return forcing_ != Forcing::kNone; }
  // For a job that is done once: a thread for each `grain` of its work.
  std::uint32_t ThreadsFor(double work, double grain);

  // Calls `job` for each part. If some throw, it rethrows the exception of the first of those.
  template <class Job>
  void Run(std::uint32_t threads, std::size_t parts, const Job& job) {
    if (threads > 1) return Share(threads, parts, std::cref(job));
    for (std::size_t index = 0; index < parts; ++index) job(Part{index, parts});
  }
  Usage TakeUsage();

  // The rest is for the parts of a job. This is whether one has several threads just now.
  bool sharing() const { return sharing_; }
  // The numbers of the calling thread, and of its part. Both are 0 outside such a job.
  static std::uint32_t thread() { return place.thread; }
  static std::size_t part() { return place.part; }
  // Keeps the other parts out of a short section. The section must not call Alone.
  std::unique_lock<std::mutex> Lock() {
    return sharing_ ? std::unique_lock(section_) : std::unique_lock<std::mutex>();
  }
  // Calls `change` while every other thread is at a safe point: between parts, or in Yield or
  // Alone.
  // A thread that `holds_pointers` into what others may move goes before those.
  void Alone(const std::function<void()>& change, bool holds_pointers = false);
  void Yield() {
    if (wanted_ > 0) Pause();
  }

 private:
  struct Place {
    std::uint32_t thread;
    std::size_t part;
  };
  struct Member {
    alignas(kApart) std::atomic<std::size_t> next_part = 0;
    Seconds busy{};
    alignas(kApart) std::atomic<bool> asleep = false;
    Team* team = nullptr;
    pthread_t handle{};
    // The core that it keeps off, as the leader was there.
    int shunned_core = -1;
  };

  void Share(std::uint32_t threads, std::size_t parts, const std::function<void(Part)>& job);
  void StartHelpers(std::uint32_t threads);
  void Wake(Member& helper);
  void Serve(Member& self);
  std::uint64_t AwaitJob(Member& self, std::uint64_t last);
  void Work(std::uint32_t threads);
  void Pause();
  template <class Done>
  void SpinUntil(Done done) const;

  static constinit inline thread_local Place place{};

  const Forcing forcing_;
  const cpu_set_t cores_ = AllowedCores();
  std::vector<Member> members_;
  std::uint32_t started_ = 1;
  // It is constant for a job, and so spares the stores' code a look at what the threads write.
  alignas(kApart) bool sharing_ = false;
  bool alone_ = false;
  // The threads that wait to be alone, and those of them that hold pointers.
  std::atomic<std::uint32_t> wanted_ = 0;
  std::atomic<std::uint32_t> holding_ = 0;

  // The number of the latest job, above that of its threads, which is 0 once no more may join.
  alignas(kApart) std::atomic<std::uint64_t> call_ = 0;
  const std::function<void(Part)>* job_ = nullptr;
  std::size_t parts_ = 0;
  // The helpers that are in the job, those that have left it, and the threads not at a safe point.
  std::atomic<std::uint32_t> inside_ = 0;
  std::atomic<std::uint32_t> left_ = 0;
  std::atomic<std::uint32_t> active_ = 0;

  alignas(kApart) std::mutex section_;
  std::mutex solitude_;
  std::map<std::size_t, std::exception_ptr> errors_;
  Seconds wall_{};
  std::minstd_rand draws_{size()};
};

}  // namespace pdesmas::detail

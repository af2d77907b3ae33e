#include "core/threads/team.h"

#include <sys/resource.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "core/memory/pages.h"

namespace pdesmas::detail {
namespace {

constexpr std::uint64_t kThreadsInACall = 1 << 16;
constexpr std::uint64_t kDismissal = ~std::uint64_t{0};
// To wake a thread takes tens of microseconds, so a helper stays awake between the jobs of a run.
constexpr Seconds kLongestVigil{1e-3};

void RelaxProcessor() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

// A cycle must have as much stack as on the leader. With no limit, a thread would get only 2 MB.
std::size_t SizeOfStack() {
  constexpr rlim_t kMost = rlim_t{256} << 20;
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  return std::min(limit.rlim_cur, kMost);
}

}  // namespace

Team::Team(const Options& options) : forcing_(options.forcing), members_(options.size) {}

Team::~Team() {
  call_ = kDismissal;
  for (Member& helper : std::span(members_).first(started_).subspan(1)) {
    Wake(helper);
    pthread_join(helper.handle, nullptr);
  }
}

std::uint32_t Team::ThreadsFor(double work, double grain) {
  if (forcing_ == Forcing::kAtRandom) return draws_() % 4 == 0 ? 1 : 1 + draws_() % size();
  return forced() ? size()
                  : static_cast<std::uint32_t>(std::clamp<double>(work / grain, 1, size()));
}

Team::Usage Team::TakeUsage() {
  Usage usage{std::exchange(wall_, {})};
  for (Member& member : members_) usage.busy += std::exchange(member.busy, {});
  return usage;
}

// The thread that is waited for may need this core, and surely does if there are too few.
template <class Done>
void Team::SpinUntil(Done done) const {
  constexpr int kSpinsBeforeYielding = 2000;
  for (int spins = forced() ? kSpinsBeforeYielding : 0; !done();) {
    if (spins == kSpinsBeforeYielding) {
      std::this_thread::yield();
    } else {
      ++spins;
      RelaxProcessor();
    }
  }
}

// If the system allows no more threads, the others do their parts.
void Team::StartHelpers(std::uint32_t threads) {
  const auto serve = [](void* member) -> void* {
    static_cast<Member*>(member)->team->Serve(*static_cast<Member*>(member));
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, SizeOfStack());
  for (; started_ < threads; ++started_) {
    Member& helper = members_[started_];
    helper.team = this;
    helper.asleep = true;
    if (pthread_create(&helper.handle, &attributes, serve, &helper) != 0) break;
  }
  pthread_attr_destroy(&attributes);
}

// The system tends to put a thread on the core of the one that wakes it.
void Team::Wake(Member& helper) {
  if (!helper.asleep) return;
  if (const int core = sched_getcpu();
      !forced() && core >= 0 && core != std::exchange(helper.shunned_core, core)) {
    cpu_set_t others = cores_;
    CPU_CLR(core, &others);
    pthread_setaffinity_np(helper.handle, sizeof others, &others);
  }
  helper.asleep = false;
  helper.asleep.notify_one();
}

void Team::Share(std::uint32_t threads, std::size_t parts, const std::function<void(Part)>& job) {
  const Stopwatch stopwatch;
  if (started_ < threads) StartHelpers(threads);
  threads = std::min(threads, started_);
  for (std::uint32_t i = 0; i < threads; ++i)
    members_[i].next_part.store(Part{i, threads}.First(parts), std::memory_order_relaxed);
  sharing_ = true;
  job_ = &job;
  parts_ = parts;
  left_.store(0, std::memory_order_relaxed);
  const std::uint64_t closed = call_.load(std::memory_order_relaxed) + kThreadsInACall;
  call_ = closed + threads;
  for (std::uint32_t i = 1; i < threads; ++i) Wake(members_[i]);

  Work(threads);
  if (forced()) SpinUntil([&] { return left_ == threads - 1; });
  call_ = closed;
  SpinUntil([&] { return inside_ == 0; });
  sharing_ = false;
  wall_ += stopwatch.Elapsed();
  if (!errors_.empty()) std::rethrow_exception(std::exchange(errors_, {}).begin()->second);
}

void Team::Serve(Member& self) {
  place.thread = static_cast<std::uint32_t>(&self - members_.data());
  self.asleep.wait(true);
  for (std::uint64_t call = 0; (call = AwaitJob(self, call)) != kDismissal; --inside_) {
    ++inside_;
    if (call_ != call) continue;
    Work(call % kThreadsInACall);
    if (forced()) ++left_;
  }
}

std::uint64_t Team::AwaitJob(Member& self, std::uint64_t last) {
  std::uint64_t call = 0;
  const auto is_called = [&] {
    call = call_;
    return call != last && call % kThreadsInACall > place.thread;
  };
  while (true) {
    const Stopwatch vigil;
    const Seconds longest = forced() ? kLongestVigil / 64 : kLongestVigil;
    SpinUntil([&] { return is_called() || vigil.Elapsed() > longest; });
    if (is_called()) return call;
    self.asleep = true;
    if (is_called()) self.asleep = false;
    self.asleep.wait(true);
  }
}

void Team::Work(std::uint32_t threads) {
  const Stopwatch stopwatch;
  const std::function<void(Part)>& job = *job_;
  const std::size_t parts = parts_;
  ++active_;
  is_one_of_many = true;
  for (std::uint32_t i = 0; i < (forced() ? 1 : threads); ++i) {
    const std::uint32_t owner = (place.thread + i) % threads;
    std::atomic<std::size_t>& next = members_[owner].next_part;
    const std::size_t end = Part{owner, threads}.End(parts);
    while (next.load(std::memory_order_relaxed) < end) {
      place.part = next++;
      if (place.part >= end) break;
      try {
        Yield();
        job({place.part, parts});
      } catch (...) {
        const std::scoped_lock lock(section_);
        errors_[place.part] = std::current_exception();
      }
    }
  }
  place.part = 0;
  is_one_of_many = false;
  members_[place.thread].busy += stopwatch.Elapsed();
  --active_;
}

void Team::Pause() {
  --active_;
  const std::scoped_lock lock(solitude_);
  ++active_;
}

void Team::Alone(const std::function<void()>& change, bool holds_pointers) {
  if (!sharing_ || alone_) return change();
  ++wanted_;
  holding_ += holds_pointers ? 1 : 0;
  --active_;
  std::unique_lock lock(solitude_, std::defer_lock);
  SpinUntil([&] {
    lock.lock();
    SpinUntil([&] { return active_ == 0; });
    if (!holds_pointers && holding_ > 0) lock.unlock();
    return lock.owns_lock();
  });
  alone_ = true;
  std::exception_ptr error;
  try {
    change();
  } catch (...) {
    error = std::current_exception();
  }
  alone_ = false;
  ++active_;
  holding_ -= holds_pointers ? 1 : 0;
  --wanted_;
  if (error) std::rethrow_exception(error);
}

}  // namespace pdesmas::detail

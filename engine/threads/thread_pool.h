#pragma once

#include <atomic>
#include <barrier>
#include <cstdint>
#include <exception>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "core/errors.h"
#include "core/os/process_limits.h"
#include "transport/job.h"

namespace pdesmas::detail {

// One thread for each of this rank's workers, which both sets the worker up and runs it. The
// calling thread runs a worker only if there is just one. Its heap holds the model, which must not
// share a cache line with anything that a worker writes.
class ThreadPool {
 public:
  using Task = std::function<void(std::uint32_t thread)>;

  // A collective. If some rank cannot start all its threads, it throws on every rank.
  ThreadPool(std::uint32_t size, Job& job) : barrier_(size + 1) {
    errors_.resize(size);
    try {
      job.Together([this] { Start(); });
    } catch (...) {
      Stop();
      throw;
    }
  }
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool() { Stop(); }

  // Runs the task on every thread and waits for all. If any threw, rethrows the exception of the
  // lowest-numbered one.
  void Perform(Task task) {
    task_ = std::move(task);
    if (errors_.size() == 1) {
      task_(0);
      return;
    }
    barrier_.arrive_and_wait();
    barrier_.arrive_and_wait();
    for (const std::exception_ptr& error : errors_) {
      if (error) std::rethrow_exception(error);
    }
  }
  std::uint32_t size() const { return static_cast<std::uint32_t>(errors_.size()); }
  bool failed() const { return failed_.load(std::memory_order_relaxed); }

 private:
  void Start() {
    if (size() == 1) return;
    try {
      for (std::uint32_t thread = 0; thread < size(); ++thread)
        threads_.emplace_back([this, thread] { Serve(thread); });
    } catch (const std::exception& error) {
      const std::size_t started = threads_.size();
      Stop();  // first, as the message needs memory
      throw ModelError("cannot start " + std::to_string(size()) + " threads, only " +
                       std::to_string(started) + ": " + CauseOf(error) + LimitsOnThreads() +
                       "; lower --threads");
    }
  }

  void Stop() {
    if (threads_.empty()) return;
    task_ = nullptr;
    for (std::size_t absent = threads_.size(); absent < size(); ++absent)
      barrier_.arrive_and_drop();
    barrier_.arrive_and_wait();
    threads_.clear();
  }

  void Serve(std::uint32_t thread) {
    for (barrier_.arrive_and_wait(); task_; barrier_.arrive_and_wait()) {
      try {
        task_(thread);
      } catch (...) {
        errors_[thread] = std::current_exception();
        failed_ = true;
      }
      barrier_.arrive_and_wait();
    }
  }

  Task task_;
  std::vector<std::exception_ptr> errors_;
  std::atomic<bool> failed_ = false;
  std::barrier<> barrier_;
  std::vector<std::jthread> threads_;
};

}  // namespace pdesmas::detail

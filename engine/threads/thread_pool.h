#pragma once

#include <atomic>
#include <barrier>
#include <cstdint>
#include <exception>
#include <functional>
#include <system_error>
#include <thread>
#include <vector>

namespace pdesmas::detail {

// One thread for each of this rank's workers, which both sets the worker up and runs it. The
// calling thread runs a worker only if there is just one. Its heap holds the model, which must not
// share a cache line with anything that a worker writes.
class ThreadPool {
 public:
  using Task = std::function<void(std::uint32_t thread)>;

  explicit ThreadPool(std::uint32_t size) : barrier_(size + 1) {
    errors_.resize(size);
    for (std::uint32_t thread = 0; thread < size && size > 1; ++thread) {
      try {
        threads_.emplace_back([this, thread] { Serve(thread); });
      } catch (const std::system_error&) {
        errors_[thread] = std::current_exception();
        barrier_.arrive_and_drop();
      }
    }
  }
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool() {
    task_ = nullptr;
    if (errors_.size() > 1) barrier_.arrive_and_wait();
  }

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

#pragma once

#include <csetjmp>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <functional>
#include <span>

#include "core/clock.h"

namespace pdesmas::detail {

// While one exists, the process handles the signals of a crash for the two classes below. Any other
// crash goes on to whatever handled it before.
class CrashHandlers {
 public:
  CrashHandlers();
  CrashHandlers(const CrashHandlers&) = delete;
  CrashHandlers& operator=(const CrashHandlers&) = delete;
  ~CrashHandlers();
};

// While it exists, a crash of this thread first prints what `describe` writes.
class CrashNote {
 public:
  using Describe = void (*)(const void* subject, std::span<char> text);

  CrashNote(Describe describe, const void* subject);
  CrashNote(const CrashNote&) = delete;
  CrashNote& operator=(const CrashNote&) = delete;
  ~CrashNote();

  void Print() const;

 private:
  Describe describe_;
  const void* subject_;
};

// Runs code that may crash or never end, on the thread that has made it. It leaves such code by a
// jump, so whatever that code has allocated is lost.
class Sandbox {
 public:
  enum class End : std::uint8_t { kReturned, kCrashed, kOverran };

  // Code is stopped only inside the program or library that holds `code`, as it may hold a lock
  // elsewhere, such as malloc's.
  explicit Sandbox(const void* code);
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  // `patience` is the processor time that may pass between two calls of NoteProgress.
  End Run(Seconds patience, const std::function<void()>& code);
  void NoteProgress() { ticks_ = 0; }

  // For the handlers.
  [[noreturn]] void Leave(End end);
  void OnTick(std::uintptr_t instruction);

 private:
  CrashHandlers handlers_;
  std::uintptr_t code_begin_ = 0;
  std::uintptr_t code_end_ = 0;
  std::span<const std::byte* const> guards_;
  timer_t timer_{};
  bool has_timer_ = false;
  sigjmp_buf way_out_{};
  volatile std::sig_atomic_t ticks_ = 0;
  double most_ticks_ = 0;
};

}  // namespace pdesmas::detail

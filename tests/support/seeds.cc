#include "tests/support/seeds.h"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace pdesmas::testing {
namespace {

// A signal handler can be given nothing but a global.
std::atomic<const std::string*> abort_note = nullptr;

void PrintAbortNote(int /*signal*/) {
  const std::string& line = *abort_note;
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, line.data(), line.size());
}

}  // namespace

NoteOnAbort::NoteOnAbort(const std::string& text) : line_(text + "\n") {
  abort_note = &line_;
  former_handler_ = std::signal(SIGABRT, PrintAbortNote);
}

NoteOnAbort::~NoteOnAbort() { std::signal(SIGABRT, former_handler_); }

}  // namespace pdesmas::testing

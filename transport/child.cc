#include "transport/child.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <fstream>
#include <system_error>
#include <utility>

#include "transport/interrupts.h"

namespace pdesmas::detail {
namespace {

constexpr int kChildPollMilliseconds = 20;

// Closes the pipe at its end, after which `poll` passes over it.
std::string ReadFromPipe(Descriptor& pipe) {
  std::array<char, 4096> text{};
  const ssize_t size = read(pipe.get(), text.data(), text.size());
  if (size == 0) pipe = Descriptor();
  return {text.data(), size > 0 ? static_cast<std::size_t>(size) : 0};
}

}  // namespace

std::vector<char*> NullTerminated(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> OwnEnvironment() {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) entries.emplace_back(*entry);
  return entries;
}

Child::Child(Command command) {
  const std::vector<char*> argv = NullTerminated(command.words);
  const std::vector<char*> envp = NullTerminated(command.environment);
  const auto pipe_to = [](Descriptor& reader) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
    reader = Descriptor(ends[0]);
    return Descriptor(ends[1]);
  };
  const Descriptor out = pipe_to(out_);
  const Descriptor errors = command.reads_errors ? pipe_to(errors_) : Descriptor();
  // If our parent has left SIGCHLD ignored, the kernel would discard the child's status.
  std::signal(SIGCHLD, SIG_DFL);

  posix_spawnattr_t attributes{};
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &command.blocked);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, out.get(), STDOUT_FILENO);
  if (errors) posix_spawn_file_actions_adddup2(&actions, errors.get(), STDERR_FILENO);
  const int error =
      posix_spawnp(&pid_, command.program.c_str(), &actions, &attributes, argv.data(), envp.data());
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category());
}

// Returns whether there was anything to read.
bool Child::Read(int most_milliseconds, const Take& take) {
  std::array pipes = {pollfd{out_.get(), POLLIN, 0}, pollfd{errors_.get(), POLLIN, 0}};
  poll(pipes.data(), pipes.size(), most_milliseconds);
  const std::string out = pipes[0].revents != 0 ? ReadFromPipe(out_) : "";
  const std::string errors = pipes[1].revents != 0 ? ReadFromPipe(errors_) : "";
  take(out, errors);
  return !out.empty() || !errors.empty();
}

int Child::Follow(const Take& take) {
  int status = 0;
  pid_t ended = 0;
  while ((ended = waitpid(pid_, &status, WNOHANG)) == 0)
    Read(out_ || errors_ ? kChildPollMilliseconds : 1, take);
  if (ended < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for a child");
  while (Read(0, take)) continue;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int Child::PendingStop() const {
  std::ifstream file("/proc/" + std::to_string(pid_) + "/status");
  file.imbue(std::locale::classic());
  std::string word;
  while (file >> word && word != "ShdPnd:") continue;
  std::uint64_t pending = 0;
  file >> std::hex >> pending;
  const sigset_t stops = Interrupts::SignalSet();
  for (int signal = 1; signal <= SIGSYS; ++signal) {
    if ((pending >> (signal - 1) & 1) != 0 && sigismember(&stops, signal) == 1) return signal;
  }
  return 0;
}

}  // namespace pdesmas::detail

#pragma once

#include <sys/types.h>

#include <csignal>
#include <functional>
#include <string>
#include <vector>

#include "core/os/descriptor.h"

namespace pdesmas::detail {

// The form that `exec` takes. It points into `texts`.
std::vector<char*> NullTerminated(std::vector<std::string>& texts);
// NAME=VALUE for each variable of this process.
std::vector<std::string> OwnEnvironment();

// A process that this one has started, and whose output it reads. It has a process group of its
// own, which a Ctrl-C at the terminal does not reach, and no standard input.
class Child {
 public:
  using Take = std::function<void(const std::string& out, const std::string& errors)>;

  struct Command {
    // A path, or a name to look for on the PATH.
    std::string program;
    // With the name that the program is to see first.
    std::vector<std::string> words;
    std::vector<std::string> environment;
    sigset_t blocked;
    // If not, it has this process's standard error.
    bool reads_errors = true;
  };

  // Throws a std::system_error if it cannot be started.
  explicit Child(Command command);

  // Until the child ends, calls `take` at short intervals with what it has written since, which may
  // be nothing. Returns its exit status, or 128 plus the signal that killed it.
  int Follow(const Take& take);
  // A signal to stop that the child has been sent, and has left blocked. 0 if there is none.
  int PendingStop() const;
  // Sends it to the child and all that the child has started.
  void Signal(int signal) const { kill(-pid_, signal); }

 private:
  bool Read(int most_milliseconds, const Take& take);

  pid_t pid_ = 0;
  Descriptor out_;
  Descriptor errors_;
};

}  // namespace pdesmas::detail

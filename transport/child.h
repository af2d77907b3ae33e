#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "core/os/descriptor.h"

namespace pdesmas::detail {

// The form that `exec` takes. It points into `texts`.
std::vector<char*> NullTerminated(std::vector<std::string>& texts);

// A process that this one has started, and whose output it reads. It has a process
// group of its own, which a Ctrl-C at the terminal does not reach. It starts with the signals that
// stop a run blocked, since a scheduler sends them to every process of a job.
class Child {
 public:
  using Take = std::function<void(const std::string& out, const std::string& errors)>;

  // `words[0]` is the program's path.
  Child(std::vector<std::string> words, std::vector<std::string> environment);

  // Until the child ends, calls `take` at short intervals with what it has written since, which may
  // be nothing. Returns its exit status, or 128 plus the signal that killed it.
  int Follow(const Take& take);
  // A signal to stop that the child has been sent, and has left blocked. 0 if there is none.
  int PendingStop() const;

 private:
  bool Read(int most_milliseconds, const Take& take);

  pid_t pid_ = 0;
  Descriptor out_;
  Descriptor errors_;
};

}  // namespace pdesmas::detail

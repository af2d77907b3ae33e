#pragma once

#include <string>
#include <string_view>

namespace pdesmas::detail {

// Keeps the error of a job to one line, in what its mpirun writes to standard error. It drops
// mpirun's own notices of a rank's end, which Open MPI 5 has no option to silence, and the lines of
// all failing ranks but the first.
class ErrorFilter {
 public:
  // Returns what to show. Text that may be the start of something to drop waits for the next call.
  std::string Pass(std::string_view text);
  // What is still waiting.
  const std::string& rest() const { return waiting_; }
  // Whether an error of ours has been shown.
  bool has_shown_error() const { return has_shown_error_; }

 private:
  std::string waiting_;
  bool has_shown_error_ = false;
};

}  // namespace pdesmas::detail

#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <initializer_list>

namespace pdesmas::detail {

// Opens /dev/null in place of each standard stream that is closed. A result file would otherwise
// get that stream's number, and with it whatever is printed. Writing to a closed standard output
// still fails.
inline void ReserveStandardStreams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // `open` takes the lowest free number, which is this stream's.
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", stream == STDERR_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace pdesmas::detail

#pragma once

#include <new>
#include <stdexcept>

namespace pdesmas {

// What the user gave is wrong: an option, a parameter or a file. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The model misused the API, or one of its cycles threw. The program exits with status 1.
class ModelError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

// The run needs more memory than it may have. The fault is not that of the cycle or input row that
// happened to reach the limit.
class LimitError : public ModelError {
 public:
  using ModelError::ModelError;
};

inline const char* CauseOf(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory" : error.what();
}

// Call it while an exception is being handled. The text lasts as long as that.
inline const char* CauseOfCurrentException() try { throw; } catch (const std::exception& error) {
  return CauseOf(error);
} catch (...) {
  return "it threw something that is no std::exception";
}

}  // namespace detail
}  // namespace pdesmas

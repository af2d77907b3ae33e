// The seeds of the random tests. PDESMAS_FIRST_SEED and PDESMAS_SEEDS choose them, to replay a
// failure or to soak.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <cstdlib>
#include <string>

namespace pdesmas::testing {

inline std::uint64_t FromEnvironment(const char* name, std::uint64_t fallback) {
  const char* text = std::getenv(name);
  return text == nullptr ? fallback : std::stoull(text);
}

// A replay of chosen seeds need not meet every rare case that a test counts. Any other run must,
// and so fails if it has too few seeds.
inline bool ReplaysChosenSeeds() { return std::getenv("PDESMAS_FIRST_SEED") != nullptr; }

// While it lives, an abort prints the text. A failed assertion aborts, and GoogleTest then prints
// no trace.
class NoteOnAbort {
 public:
  explicit NoteOnAbort(const std::string& text);
  NoteOnAbort(const NoteOnAbort&) = delete;
  NoteOnAbort& operator=(const NoteOnAbort&) = delete;
  ~NoteOnAbort();

 private:
  std::string line_;
  void (*former_handler_)(int);
};

// Tries seed after seed until the test fails. A slow test passes `one_in` to divide the number of
// seeds. Returns how many seeds it set out to try.
template <class Try>
std::uint64_t ForEachSeed(std::uint64_t one_in, Try attempt) {
  const std::uint64_t first = FromEnvironment("PDESMAS_FIRST_SEED", 1);
  const std::uint64_t count = (FromEnvironment("PDESMAS_SEEDS", 700) + one_in - 1) / one_in;
  for (std::uint64_t seed = first; seed < first + count && !::testing::Test::HasFailure(); ++seed) {
    const std::string replay = "PDESMAS_FIRST_SEED=" + std::to_string(seed);
    SCOPED_TRACE(replay);
    const NoteOnAbort note(replay);
    attempt(seed);
  }
  return count;
}

}  // namespace pdesmas::testing

#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace pdesmas::testing {

struct Exit {
  int status;
  std::string out;
  std::string err;
};

// Runs commands in an empty folder of the test's own, with the programs under test on the PATH.
class ProgramTest : public ::testing::Test {
 protected:
  ProgramTest();

  Exit Shell(const std::string& command) const;
  // Runs `pdesmas run ARGUMENTS --json`, which must succeed with nothing on standard error.
  nlohmann::json Summary(const std::string& arguments) const;
  // These run the command with --json, which must succeed.
  nlohmann::json Json(const std::string& command) const;
  std::string Digest(const std::string& command) const { return Json(command)["digest"]; }
  // Expects the status, and one line on standard error that holds each of `words`.
  void ExpectError(const std::string& command, int status,
                   const std::vector<std::string>& words) const;

  void Write(const std::string& name, const std::string& text) const;
  std::string Read(const std::string& name) const;
  // The rows of numbers below the header.
  std::vector<std::vector<double>> ReadNumbers(const std::string& name) const;
  bool Exists(const std::string& name) const { return std::filesystem::exists(folder_ / name); }

  // Where the checkout's files are.
  static std::filesystem::path Root() { return std::filesystem::current_path(); }

 private:
  std::filesystem::path folder_;
};

// Starts ranks as a user would by hand, on shared memory and loopback.
std::string Mpirun(int ranks);

}  // namespace pdesmas::testing

#include "tests/program/shell.h"

#include <gmock/gmock.h>
#include <sys/wait.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace pdesmas::testing {

namespace {

// Whether a run crawls depends on what else the machine is doing.
std::string WithoutCrawlWarnings(const std::string& errors) {
  const std::size_t at = errors.find(" workers together do ");
  if (at == std::string::npos) return errors;
  return errors.substr(0, errors.rfind('\n', at) + 1) +
         WithoutCrawlWarnings(
             errors.substr(std::min(errors.find('\n', at), errors.size() - 1) + 1));
}

}  // namespace

ProgramTest::ProgramTest() {
  std::string pattern = ::testing::TempDir() + "/XXXXXX";
  folder_ = mkdtemp(pattern.data());
}

Exit ProgramTest::Shell(const std::string& command) const {
  Write(".command", command);
  const std::string root = Root();
  const std::string line = "cd '" + folder_.string() + "' && HOME=$PWD TMPDIR=/tmp PATH='" + root +
                           "/agents:" + root + "/tests:" + root + "/examples:" + root +
                           "/bench':$PATH timeout 120 bash -e .command >.out 2>.err </dev/null";
  const int status = std::system(line.c_str());
  return {WEXITSTATUS(status), Read(".out"), WithoutCrawlWarnings(Read(".err"))};
}

nlohmann::json ProgramTest::Summary(const std::string& arguments) const {
  const Exit exit = Shell("pdesmas run " + arguments + " --json");
  EXPECT_EQ(exit.status, 0) << arguments;
  EXPECT_EQ(exit.err, "") << arguments;
  return nlohmann::json::parse(exit.out);
}

nlohmann::json ProgramTest::Json(const std::string& command) const {
  const Exit exit = Shell(command + " --json");
  EXPECT_EQ(exit.status, 0) << command << "\n" << exit.err;
  return nlohmann::json::parse(exit.out);
}

void ProgramTest::ExpectError(const std::string& command, int status,
                              const std::vector<std::string>& words) const {
  SCOPED_TRACE(command);
  const Exit exit = Shell(command);
  EXPECT_EQ(exit.status, status);
  EXPECT_EQ(exit.out, "");
  EXPECT_EQ(std::ranges::count(exit.err, '\n'), 1) << exit.err;
  for (const std::string& word : words) EXPECT_THAT(exit.err, ::testing::HasSubstr(word));
}

void ProgramTest::Write(const std::string& name, const std::string& text) const {
  std::filesystem::create_directories((folder_ / name).parent_path());
  std::ofstream(folder_ / name, std::ios::binary) << text;
}

std::string ProgramTest::Read(const std::string& name) const {
  const std::ifstream file(folder_ / name, std::ios::binary);
  EXPECT_TRUE(file.is_open()) << name;
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::vector<std::vector<double>> ProgramTest::ReadNumbers(const std::string& name) const {
  std::istringstream lines(Read(name));
  std::vector<std::vector<double>> rows;
  std::string line;
  for (std::getline(lines, line); std::getline(lines, line);) {
    std::istringstream cells(line);
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) rows.back().push_back(std::stod(cell));
  }
  return rows;
}

std::string Mpirun(int ranks) {
  return "mpirun --quiet --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 "
         "--mca btl self,vader --mca plm isolated --mca oob_tcp_if_include lo -n " +
         std::to_string(ranks) + " ";
}

}  // namespace pdesmas::testing

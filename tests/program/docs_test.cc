// Every documented command and every shipped config runs.
#include <fstream>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

namespace fs = std::filesystem;

class Docs : public ProgramTest {
 protected:
  // The page's commands run in order in one folder, where ./pdesmas is the program itself.
  int RunCommandsOf(const fs::path& page) const {
    std::ifstream text(page);
    int commands = 0;
    bool in_commands = false;
    for (std::string line; std::getline(text, line);) {
      if (line.starts_with("```")) in_commands = line == "```sh";
      if (!in_commands || line.find("./pdesmas") == std::string::npos) continue;
      if (line.starts_with("mpirun -n 2 ")) line = Mpirun(2) + line.substr(line.find("./pdesmas"));
      const Exit exit = Shell(line);
      EXPECT_EQ(exit.status, 0) << page << ": " << line << "\n" << exit.err;
      ++commands;
    }
    return commands;
  }
};

TEST_F(Docs, CommandsRun) {
  ASSERT_EQ(
      Shell("ln -s \"$(command -v pdesmas)\" '" + (Root() / "experiments").string() + "' .").status,
      0);
  int commands = RunCommandsOf(Root() / "README.md");
  for (const fs::path& page : fs::directory_iterator(Root() / "docs")) {
    Shell("rm -rf out");
    commands += RunCommandsOf(page);
  }
  EXPECT_GT(commands, 5);
}

TEST_F(Docs, ConfigsOfRunsRun) {
  int configs = 0;
  for (const fs::path& config : fs::directory_iterator(Root() / "experiments/runs")) {
    EXPECT_GT(Summary("'" + config.string() + "'")["committed"], 0) << config;
    ++configs;
  }
  EXPECT_GT(configs, 0);
}

TEST_F(Docs, TheGuideShowsTheExampleAsItIsAndItRuns) {
  EXPECT_NE(Read(Root() / "docs/writing-a-model.md").find(Read(Root() / "examples/rumour.cc")),
            std::string::npos);
  const std::string run =
      "'" + (Root() / "examples/rumour").string() + "' run rumour --json --threads ";
  const nlohmann::json alone = nlohmann::json::parse(Shell(run + "1").out);
  EXPECT_GT(alone["observables"]["informed"], 100);
  EXPECT_EQ(nlohmann::json::parse(Shell(run + "3").out)["digest"], alone["digest"]);
}

}  // namespace
}  // namespace pdesmas::testing

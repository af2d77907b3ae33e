// Every documented command and every shipped config runs.
#include <fstream>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

namespace fs = std::filesystem;

class Docs : public ProgramTest {
 protected:
  // The page's commands run in order in one folder, where ./pdesmas and ./crystal are the built
  // programs. They cannot compile the model flu, so its commands are left to tests/python.
  int RunCommandsOf(const fs::path& page) const {
    std::ifstream text(page);
    int commands = 0;
    bool in_commands = false;
    for (std::string line; std::getline(text, line);) {
      if (line.starts_with("```")) in_commands = line == "```sh";
      if (!in_commands || line.find(" flu") != std::string::npos ||
          (line.find("./pdesmas") == std::string::npos && !line.starts_with("./crystal ")))
        continue;
      if (line.starts_with("mpirun -n 2 ")) line = Mpirun(2) + line.substr(line.find("./pdesmas"));
      const Exit exit = Shell(line);
      EXPECT_EQ(exit.status, 0) << page << ": " << line << "\n" << exit.err;
      ++commands;
    }
    return commands;
  }
};

TEST_F(Docs, CommandsRun) {
  ASSERT_EQ(Shell("ln -s $(command -v pdesmas crystal) '" + Root().string() +
                  "'/{experiments,examples/crystal.toml} .")
                .status,
            0);
  int commands = RunCommandsOf(Root() / "README.md");
  for (const fs::path& page : fs::directory_iterator(Root() / "docs")) {
    if (page.extension() != ".md") continue;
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

// Cut short, since some take minutes.
TEST_F(Docs, ConfigsOfSweepsRun) {
  int configs = 0;
  for (const fs::path& config : fs::directory_iterator(Root() / "experiments/sweeps")) {
    const Exit exit =
        Shell("pdesmas sweep '" + config.string() + "' --until 0.5 --replications 1 --threads 2");
    EXPECT_EQ(exit.status, 0) << config << exit.err;
    ++configs;
  }
  EXPECT_GT(configs, 0);
}

TEST_F(Docs, ShowTheExamplesAsTheyAre) {
  for (const auto& [page, example] :
       {std::pair{"README.md", "crystal.cc"}, {"docs/writing-a-model.md", "rumour.cc"}}) {
    EXPECT_NE(Read(Root() / page).find(Read(Root() / "examples" / example)), std::string::npos)
        << page;
  }
}

}  // namespace
}  // namespace pdesmas::testing

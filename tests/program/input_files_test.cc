// Edge lists and tables as they are published, in the programs that read them.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class InputFiles : public ProgramTest {
 protected:
  // How many catch an illness that spreads along every link of the file `edges`.
  void ExpectOutbreak(int size, const std::string& warning = "") const {
    const Exit exit = Shell("epidemic run --set edges=edges --set rate=1e6 --until 1e3 --json");
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_EQ(nlohmann::json::parse(exit.out)["observables"]["recovered"], size);
    EXPECT_EQ(std::ranges::count(exit.err, '\n'), warning.empty() ? 0 : 1) << exit.err;
    EXPECT_THAT(exit.err, ::testing::HasSubstr(warning));
  }
};

TEST_F(InputFiles, EdgeListsAreReadAsTheyArePublished) {
  for (const std::string text :
       {"from\tto\n# one\tother\n1\t2\n2\t3\n3\t4\n", "1 2\n2 3\n3 4\n",
        "# Undirected graph\n# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t4\n",
        "% sym positive\n% 3 4 4\n1 2 1 \n2 3 5 \n3 4 2 \n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n%\n4 4 3\n2 1\n3 2\n4 3\n",
        "Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Undirected,2\nc,d,Undirected,1\n",
        "1 2 {}\n2 3 {}\n3 4 {}\n",
        "\"from\" \"to\"\n\"7\" \"a\" \"b\"\n\"8\" \"b\" \"NA\"\n\"2\" \"NA\" \"d\"\n",
        "from,to\nZA,NA\nNA,BW\nBW,ZM\n", "from,to\n#a,#b\n#b,#c\n#c,#d\n",
        "from,to,from_id,to_id\na,b,1,1\nb,c,1,1\nc,d,1,1\n"}) {
    for (const char* packing : {"true", "gzip edges; mv edges.gz edges"}) {
      SCOPED_TRACE(text + packing);
      Write("edges", text);
      Shell(packing);
      ExpectOutbreak(4);
      const nlohmann::json counts =
          Summary("virus --set network=edges --set outbreak=1 --set spread=1 --set check=0");
      EXPECT_EQ(counts["observables"]["infected"], 4);
    }
  }
}

TEST_F(InputFiles, ALinkThatIsCommentedOutGetsAWarning) {
  Write("edges", "from,to\na,b\n# 1 fan,b\nb,c\n");
  ExpectOutbreak(3, "edges:3: this is skipped as a comment");
  Write("edges", "from,to\n1,2\n#7,2\n2,3\n#8,2\n");
  ExpectOutbreak(3, "(and 1 more line)");
}

TEST_F(InputFiles, AMissingValueOfRIsNoName) {
  Write("edges", "\"\",\"from\",\"to\"\n\"1\",\"a\",NA\n\"2\",NA,\"b\"\n");
  ExpectError("epidemic run --set edges=edges", 2, {"edges:2", "empty"});
}

TEST_F(InputFiles, AFileWithNoRowsGetsAWarning) {
  Write("edges", "from,to\n");
  ExpectOutbreak(0, "no rows");
  Write("start.csv", "id,x,y,vx,vy\n");
  const Exit exit = Shell("pdesmas run boids --set start=start.csv --threads 2");
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.err, ::testing::EndsWith("start.csv: the table has no rows\n"));
}

TEST_F(InputFiles, StartFilesMayBePackedOrFromWriteTable) {
  Write("start.csv", "id,x,y,vx,vy\n5,1,2,0,1\n");
  const std::string run = "pdesmas run boids --until 2 --set start=";
  const std::string expected = Digest(run + "start.csv");
  Write("r.txt", "\"id\" \"x\" \"y\" \"vx\" \"vy\"\n\"1\" 5 1 2 0 1\n");
  EXPECT_EQ(Digest(run + "r.txt"), expected);
  // Two gzip files that are joined make one.
  EXPECT_EQ(Digest("(head -1 start.csv | gzip; tail -1 start.csv | gzip) >s.gz; " + run + "s.gz"),
            expected);
  ExpectError("head -c -9 s.gz >cut.gz; " + run + "cut.gz", 2, {"cut.gz", "cut off"});
  ExpectError("tar czf s.tgz start.csv; " + run + "s.tgz", 2, {"s.tgz", "tar archive"});
  ExpectError("(seq 101; cat start.csv) >deep.csv; " + run + "deep.csv", 2, {"100 lines above"});
}

}  // namespace
}  // namespace pdesmas::testing

// Files that could pass for something that they are not are read rightly, or refused.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class MisreadFiles : public ProgramTest {
 protected:
  static constexpr const char* kGraph = "test_models run web --set weighted=true --set file=input";
  static constexpr const char* kRaster = "test_models run cells --set raster=input";
  static constexpr const char* kTable = "test_models run cells --set table=input";

  nlohmann::json Observed(const char* command, const std::string& text) const {
    Write("input", text);
    return Json(command)["observables"];
  }
  void ExpectRefused(const char* command, const std::string& text, const std::string& words) const {
    SCOPED_TRACE(text);
    Write("input", text);
    ExpectError(command, 2, {"input", words});
  }
};

TEST_F(MisreadFiles, TheMarkForNoDataMayBeRoundedToAFloat) {
  const auto cells = [&](const std::string& mark, const std::string& cell) {
    return Observed(kRaster,
                    "ncols 2\nnrows 1\nNODATA_value " + mark + "\n" + cell + " 4\n")["count"];
  };
  EXPECT_EQ(cells("-9999.8999999999996362", "-9999.900390625"), 1);
  EXPECT_EQ(cells("-9999.900390625", "-9999.9"), 1);
  EXPECT_EQ(cells("1e20", "1.00000002004087734e+20"), 1);
  EXPECT_EQ(cells("-99999999", "-100000000"), 1);
  EXPECT_EQ(cells("2147483647", "2147483646"), 2);
}

TEST_F(MisreadFiles, TuplesAsNamesAreNeverCutUp) {
  for (const std::string text :
       {"(0, 0) (1, 0) {}\n(0, 0) (0, 1) {}\n", "(0, 0, 0) (1, 0, 0)\n", "(0, 0),(1, 0)\n"})
    ExpectRefused(kGraph, text, "tuple");
  EXPECT_EQ(Observed(kGraph, "(0, 0);(1, 0);{}\n(0, 0);(0, 1);{}\n")["nodes"], 3);
}

TEST_F(MisreadFiles, OtherFormatsOfGraphsAreRefusedByName) {
  for (const auto& [text, format] : std::vector<std::pair<std::string, std::string>>{
           {"p sp 3 2\na 1 2 7\na 2 3 7\n", "DIMACS"},
           {"c a path\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"},
           {"graph [\n  node [\n    id 0\n  ]\n]\n", "GML"},
           {"Creator \"igraph\"\nVersion 1\ngraph\n[\n  directed 0\n]\n", "GML"},
           {"strict digraph G {\n a -> b;\n}\n", "DOT"},
           {"graph {\n a -- b\n}\n", "DOT"},
           {"nodedef>name VARCHAR\na\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n", "GDF"},
           {"{\"nodes\": [], \"links\": []}\n", "JSON"},
           {"0 1 0\n1 0 1\n0 1 0\n", "adjacency matrix"}})
    ExpectRefused(kGraph, text, format);
  EXPECT_EQ(Observed(kGraph, "graph,node\np,sp\n")["nodes"], 4);
}

TEST_F(MisreadFiles, WeightsThatAModelAsksForAreNotMadeUp) {
  EXPECT_EQ(Observed(kGraph, "source,target,value\n0,1,2.5\n1,2,7\n")["weight"], 9.5);
  EXPECT_EQ(Observed(kGraph, "source,target,label\n0,1,a\n1,2,b\n")["weight"], 2);
  ExpectRefused(kGraph, "0 1 {'length': 2.5}\n", "'length'");
  ExpectRefused(kGraph, "from,to,km\n0,1,2.5\n", "'km'");
  EXPECT_EQ(Json("test_models run web --set file=input")["observables"]["links"], 1);
}

TEST_F(MisreadFiles, IdsThatHaveLostDigitsAreRefused) {
  for (const std::string id :
       {"1.23457E+11", "1,23457E+11", "1.23457E+18", "1E+12", "1.23457e+06"}) {
    ExpectRefused(kGraph, "from;to\n" + id + ";5\n" += id + ";6\n", "rounded");
    ExpectRefused(kTable, "init_node;capacity\n1;" + id + "\n", "rounded");
  }
  EXPECT_EQ(Observed(kGraph, "1e+05 1.5e+07\n100000 1.000000000000000000e+00\n")["nodes"], 3);
}

TEST_F(MisreadFiles, NothingAfterCompressedDataIsDropped) {
  const std::string start = "echo 1 2 | gzip >input; ";
  ExpectError(start + "echo 2 3 >>input; " + kGraph, 2, {"input", "follows the compressed data"});
  const std::string padded = start + "truncate -s 70000 input; ";
  EXPECT_EQ(Json(padded + kGraph)["observables"]["links"], 1);
  EXPECT_EQ(Json(padded + "echo 2 3 | gzip >>input; " + kGraph)["observables"]["links"], 2);
}

TEST_F(MisreadFiles, OtherFormatsAreNoPlainMatrix) {
  ExpectRefused(kRaster, "%%MatrixMarket matrix coordinate real general\n3 3 2\n3 1 0.5\n2 3 4\n",
                "Matrix Market");
  ExpectRefused(kRaster, "P1\n2 2\n0 1\n1 0\n", "PBM");
  ExpectRefused(kRaster, "10.5 20.5 3\n11.5 20.5 4\n10.5 19.5 5\n11.5 19.5 6\n", "table of points");
  ExpectRefused(kRaster, "lon,lat,z\n5,1,3\n5,2,4\n6,1,5\n6,2,5\n7,2,6\n", "table of points");
  EXPECT_EQ(Observed(kRaster, "5 1 3\n2 2 4\n6 9 5\n7 4 6\n")["count"], 12);
}

TEST_F(MisreadFiles, MetadataThatNamesTheColumnsIsNoHeader) {
  const std::string roads =
      "<NUMBER OF LINKS> 2\t\t\t\n<ORIGINAL HEADER>~ \tInit node \tTerm node \tCapacity \t;\n"
      "<END OF "
      "METADATA>\t\t\t\n\n~\tinit_node\tterm_node\tcapacity\t;\n\t1\t2\t30\t;\n\t2\t3\t12\t;\n";
  EXPECT_EQ(Observed(kTable, roads)["sum"], 42);
  EXPECT_EQ(Json("test_models run web --set file=input")["observables"]["links"], 2);
  EXPECT_EQ(Observed(kTable, "Columns: init_node capacity\ninit_node,capacity\n1,30\n")["sum"], 30);
  EXPECT_EQ(Observed(kTable, "init_node,capacity\n1,30\ninit_node,capacity\n2,12\n")["sum"], 42);
}

TEST_F(MisreadFiles, ASpreadsheetsTotalIsNoRow) {
  ExpectRefused(kTable, "init_node,capacity\na,1\nb,2\nTotal,3\n\n", ":4: this looks like a total");
  ExpectRefused(kTable, "id,init_node,capacity\n1,a,1\n2,b,2\n,SUM:,3\n", "a total");
  ExpectRefused(kRaster, "a,5,2\nb,3,4\nTotal,8,6\n", "a total");
  EXPECT_EQ(Observed(kTable, "init_node,capacity\nTotal,1\nShell,2\n")["sum"], 3);
  EXPECT_EQ(Observed(kTable, "init_node,capacity\nTotal,1\nMale,2\nTotal,4\n")["sum"], 7);
}

TEST_F(MisreadFiles, WhatCouldBeALinkOrNotIsRefused) {
  ExpectRefused(kGraph, "from,to\na,b\n#c,b\nb,c\n", "a comment or a link");
  ExpectRefused(kGraph, "a,b\nfrom,to\nb,c\n", "above the header");
  ExpectRefused(kGraph, "from,to\n1,2\n2,3\nTotal,3\n", "'Total'");
  ExpectRefused(kTable, "init_node,capacity\na,1\n#b,2\n", "a comment or a row");
  EXPECT_EQ(Observed(kGraph, "from,to\n1,2\n2,3\n\"depot\",3\n")["nodes"], 4);
  EXPECT_EQ(Observed(kGraph, "Year,2020\nfrom,to\n1,2\n")["nodes"], 2);
}

}  // namespace
}  // namespace pdesmas::testing

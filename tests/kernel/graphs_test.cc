// Generated graphs against their theory, and edge lists as people have them.
#include "api/graphs.h"

#include <cmath>
#include <map>
#include <set>
#include <thread>

#include "core/input/input_watch.h"
#include "tests/kernel/text_input.h"

namespace pdesmas::testing {
namespace {

using GraphLinks = std::vector<std::tuple<std::uint64_t, std::uint64_t, double>>;
using GraphNodes = std::vector<std::uint64_t>;
using Adjacency = std::vector<std::set<std::uint64_t>>;

GraphLinks LinksOfGraph(const StartingGraph& graph, std::uint64_t seed = 1) {
  GraphLinks links;
  Random random(detail::OriginKey(seed));
  graph.ForEachLink(random, [&](AgentId from, AgentId to, double weight) {
    links.emplace_back(detail::Raw(from), detail::Raw(to), weight);
  });
  return links;
}

GraphNodes NodesOfGraph(const StartingGraph& graph) {
  GraphNodes nodes;
  for (std::int64_t i = 0; i < graph.size(); ++i) nodes.push_back(detail::Raw(graph.node(i)));
  return nodes;
}

// Also checks that no pair comes twice, and that no node is linked to itself.
Adjacency AdjacencyOf(const StartingGraph& graph) {
  Adjacency neighbours(static_cast<std::size_t>(graph.size()));
  for (const auto& [from, to, weight] : LinksOfGraph(graph)) {
    EXPECT_TRUE(neighbours.at(from).insert(to).second && neighbours.at(to).insert(from).second &&
                weight == 1)
        << from << " to " << to;
  }
  return neighbours;
}

double ShareWithDegree(const Adjacency& neighbours, std::size_t low, std::size_t high) {
  const auto count = std::ranges::count_if(
      neighbours, [&](const auto& set) { return set.size() >= low && set.size() <= high; });
  return static_cast<double>(count) / static_cast<double>(neighbours.size());
}

// The share of the paths of two links whose ends are linked too.
double ClusteringOf(const Adjacency& neighbours) {
  double paths = 0;
  double closed = 0;
  for (const auto& set : neighbours) {
    for (const std::uint64_t a : set) {
      for (const std::uint64_t b : set) {
        paths += a < b ? 1 : 0;
        closed += a < b && neighbours[a].contains(b) ? 1 : 0;
      }
    }
  }
  return closed / paths;
}

TEST(Graphs, RandomOnesHavePoissonDegrees) {
  const Adjacency neighbours = AdjacencyOf(RandomGraph(20'000, 4));
  double expected = std::exp(-4.0);
  for (std::size_t degree = 0; degree < 12; expected *= 4 / static_cast<double>(++degree))
    EXPECT_NEAR(ShareWithDegree(neighbours, degree, degree), expected, 0.01) << degree;
  EXPECT_LT(ClusteringOf(neighbours), 0.001);
}

TEST(Graphs, RandomOnesGiveEveryPairTheSameChance) {
  std::map<std::pair<std::uint64_t, std::uint64_t>, int> counts;
  for (std::uint64_t seed = 0; seed < 4000; ++seed) {
    for (const auto& [from, to, weight] : LinksOfGraph(RandomGraph(5, 3), seed))
      ++counts[{from, to}];
  }
  EXPECT_EQ(counts.size(), 10U);
  for (const auto& [pair, count] : counts) EXPECT_NEAR(count, 3000, 110);
}

TEST(Graphs, RandomOnesRangeFromEmptyToComplete) {
  for (const double degree : {0.0, 1e-18, 1e-310})
    EXPECT_EQ(LinksOfGraph(RandomGraph(100, degree)).size(), 0U);
  EXPECT_EQ(LinksOfGraph(RandomGraph(1, 5)).size(), 0U);
  EXPECT_EQ(ShareWithDegree(AdjacencyOf(RandomGraph(10, 50)), 9, 9), 1);
  EXPECT_EQ(NodesOfGraph(RandomGraph(3, 1)), (GraphNodes{0, 1, 2}));
}

TEST(Graphs, SmallWorldsLoseClusteringAsTheyAreRewired) {
  for (const double rewiring : {0.0, 0.1, 0.5, 1.0}) {
    const StartingGraph graph = SmallWorldGraph(3000, 6, rewiring);
    const Adjacency neighbours = AdjacencyOf(graph);
    EXPECT_EQ(LinksOfGraph(graph).size(), 9000U);
    EXPECT_EQ(ShareWithDegree(neighbours, 3, 20), 1);
    // Barrat and Weigt's approximation.
    EXPECT_NEAR(ClusteringOf(neighbours), 0.6 * std::pow(1 - rewiring, 3), 0.02) << rewiring;
  }
}

TEST(Graphs, DenseOnesRepeatNoPair) {
  for (std::int64_t nodes = 7; nodes < 20; ++nodes) {
    EXPECT_EQ(ShareWithDegree(AdjacencyOf(SmallWorldGraph(nodes, 6, 1)), 3, 18), 1);
    EXPECT_EQ(ShareWithDegree(AdjacencyOf(ScaleFreeGraph(nodes, 6)), 6, 18), 1);
  }
}

TEST(Graphs, ScaleFreeOnesHaveAPowerLawTail) {
  for (const int each : {1, 3}) {
    const StartingGraph graph = ScaleFreeGraph(30'000, each);
    const Adjacency neighbours = AdjacencyOf(graph);
    EXPECT_EQ(std::ssize(LinksOfGraph(graph)), each * 30'000 - each * (each + 1) / 2);
    for (const int degree : {3, 4, 8, 16, 32, 64}) {
      const double expected = each * (each + 1.0) / (degree * (degree + 1));
      EXPECT_NEAR(ShareWithDegree(neighbours, degree, SIZE_MAX), expected,
                  4 * std::sqrt(expected / 30'000))
          << degree;
    }
  }
}

TEST(Graphs, LatticesLinkNeighbouringSites) {
  EXPECT_EQ(AdjacencyOf(LatticeGraph(Walled(Vector2i(3, 2)))),
            (Adjacency{{1, 3}, {0, 2, 4}, {1, 5}, {0, 4}, {1, 3, 5}, {2, 4}}));
  const Adjacency torus = AdjacencyOf(LatticeGraph(Torus(Vector2i(4, 3))));
  EXPECT_EQ(torus[0], (std::set<std::uint64_t>{1, 3, 4, 8}));
  EXPECT_EQ(ShareWithDegree(torus, 4, 4), 1);
  EXPECT_EQ(AdjacencyOf(LatticeGraph(Torus(Vector2i(1, 2)))), (Adjacency{{1}, {0}}));
}

TEST(Graphs, DependOnTheSeedAlone) {
  for (const auto& [graph, digest] : std::vector<std::pair<StartingGraph, std::uint64_t>>{
           {RandomGraph(500, 5), 7740936113652971046U},
           {SmallWorldGraph(500, 4, 0.3), 15963760837792547344U},
           {ScaleFreeGraph(500, 2), 7366080626611929765U}}) {
    GraphLinks elsewhere;
    std::thread other([&elsewhere, copy = graph] { elsewhere = LinksOfGraph(copy); });
    const GraphLinks links = LinksOfGraph(graph);
    other.join();
    EXPECT_EQ(links, elsewhere);
    EXPECT_NE(links, LinksOfGraph(graph, 2));
    // Every machine must give these.
    std::uint64_t mixed = 0;
    for (const auto& [from, to, weight] : links) mixed = detail::Mix(mixed + (from << 32) + to);
    EXPECT_EQ(mixed, digest);
  }
}

TEST(Graphs, RefuseBadArguments) {
  for (const auto& [make, words] : std::vector<std::pair<std::function<void()>, std::string>>{
           {[] { RandomGraph(0, 1); }, "RandomGraph needs from 1 to 2^32 nodes, not 0"},
           {[] { RandomGraph(5, NAN); }, "a mean degree of at least 0, not nan"},
           {[] { SmallWorldGraph(10, 3, 0); }, "an even degree from 0 to 9, not 3"},
           {[] { SmallWorldGraph(10, 10, 0); }, "an even degree from 0 to 9, not 10"},
           {[] { SmallWorldGraph(10, 2, 1.5); }, "rewiring from 0 to 1, not 1.5"},
           {[] { ScaleFreeGraph(10, 0); }, "at least 1 link"},
           {[] { ScaleFreeGraph(3, 3); }, "more nodes than the 3"},
           {[] { LatticeGraph(Torus(Vector2i(3, 0))); }, "sides of at least 1, not 0"},
           {[] { ReadGraph("no such file"); }, "cannot read 'no such file'"}}) {
    EXPECT_THAT(make, IsRefusedWith(words));
  }
  EXPECT_THROW(RandomGraph(3, 1).node(3), ModelError);
}

void ExpectGraphInFile(const std::string& text, const GraphNodes& nodes, const GraphLinks& links) {
  SCOPED_TRACE(text.substr(0, 200));
  const TextInput file(text);
  EXPECT_NO_THROW({
    const StartingGraph graph = ReadGraph(file.path());
    EXPECT_EQ(NodesOfGraph(graph), nodes);
    EXPECT_EQ(LinksOfGraph(graph), links);
  });
}

TEST(EdgeLists, KeepNumbersAsIds) {
  for (const char* text :
       {"1 2\n2 3",
        "\ufeff1,2\r\n,\r\n\"2\", 3,\r\n",
        " 1  2 \n\n2\t3\n",
        "1\t2\n2\t\t3\n",
        "1\t\t2\n2\t3\n",
        "1\t2\n2 3\n",
        "sep=|\r1|2\r2|3\r",
        "1 2 {}\n2 3 {}\n",
        "1 2 # first\n2 3\n",
        "1.000000e+00 2.0\n2 3\n",
        "1 2 friend\n2 3 foe\n",
        "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n#5\t6\n2\t3\n",
        "% sym unweighted\n% 2 3 3\n1 2\n% 7 8\n2 3\n",
        "# node1 node2 time\n1 2 50\n2 3 60\n",
        "Links from A to B\n\nTime;TO;From\n9;2;1\nTime;TO;From\n9;3;2\n",
        "node_1,node_2\n1,2\n2,3\n",
        "giver,taker\n1,2\n2,3\n",
        ",giver,taker\n0,1,2\n1,2,3\n",
        "\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 2 3\n",
        "from,to,note\n1,2,\"a\n# b\"\n2,3,\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n% a comment\n3 3 2\n1 2\n2 3\n"}) {
    ExpectGraphInFile(text, {1, 2, 3}, {{1, 2, 1}, {2, 3, 1}});
  }
  constexpr std::uint64_t kLargest = (std::uint64_t{1} << 63) - 1;
  ExpectGraphInFile("9223372036854775807 1e+05\n7 7\n", {7, 100'000, kLargest},
                    {{kLargest, 100'000, 1}});
  ExpectGraphInFile("from;to\n1.234;1 235\n", {1234, 1235}, {{1234, 1235, 1}});
  ExpectGraphInFile("%%MatrixMarket matrix coordinate integer general\n4 4 2\n2 2 1\n3 1 5\n",
                    {1, 2, 3, 4}, {{3, 1, 5}});
}

TEST(EdgeLists, GatherManyLargeIds) {
  std::string text;
  GraphNodes nodes;
  GraphLinks links;
  for (std::uint64_t i = 0; i < 3000; ++i) {
    nodes.push_back(i << 20);
    links.emplace_back((i * 7 % 3000) << 20, ((i * 7 + 1) % 3000) << 20, 1);
    text +=
        std::to_string(get<0>(links.back())) + " " + std::to_string(get<1>(links.back())) + "\n";
  }
  ExpectGraphInFile(text, nodes, links);
}

TEST(EdgeLists, NumberNamesAsTheyAppear) {
  for (const char* text :
       {"b a\na c\n", "# a comment\nNew York,Los Angeles\nLos Angeles,NA\n",
        "Doe, J\tRoe, K\nRoe, K\tPoe, E\n", "Source,Target\nZ\xfcrich,Bern\nBern,\"#x\"\n",
        "5 9\n9 \"x\"\n", "5 \"-1\"\n-1 3\n", "1 2\n2 \"9223372036854775808\"\n", "v0 v1\nv1 v2\n",
        "# v1 v2\nv2 v3\nv3 v1\n", "node1 node2\nb a\na c\n", "{A1},{B2}\n{B2},{C3}\n"}) {
    ExpectGraphInFile(text, {0, 1, 2}, {{0, 1, 1}, {1, 2, 1}});
  }
  ExpectGraphInFile("alone alone\na b\n", {0, 1, 2}, {{1, 2, 1}});
}

TEST(EdgeLists, GiveTheNamesAsTheyAreWritten) {
  const TextInput file("a,b,c\nfrom,to,weight\n007,7,heavy\n7,7,\n");
  std::string names;
  ReadEdgeList(file.path(), [&](const std::string& from, const std::string& to) {
    names += from + ">" + to + " ";
  });
  EXPECT_EQ(names, "007>7 7>7 ");
}

TEST(EdgeLists, WarnOfNamesThatMayBeSlips) {
  const auto warnings_of = [](const std::string& rows, std::int64_t nodes) {
    const TextInput file("from,to\n" + rows);
    detail::InputWatch watch;
    EXPECT_EQ(ReadGraph(file.path()).size(), nodes);
    return watch.Take().warnings;
  };
  for (const std::string other : {"zo\u00eb", "Zoe\u0308", "Zo\u00eb.", "\uff3ao\u00eb"}) {
    EXPECT_THAT(warnings_of("Zo\u00eb,Bo\nBo," + other + "\n", 3),
                ::testing::ElementsAre(::testing::ContainsRegex(":3: .* look alike")));
  }
  EXPECT_THAT(warnings_of("\"-\",-\n5,7\n", 3),
              ::testing::ElementsAre(::testing::HasSubstr(":2: the node '-' is not a whole")));
  EXPECT_THAT(warnings_of("Zoe,Zo\u00eb\n7,\u5f20\nZoe,\u738b\n", 5), ::testing::IsEmpty());
}

TEST(EdgeLists, GiveWeights) {
  for (const char* text :
       {"0 1 0.5\n1 2 1.125\n", "0 1 0,5\n1 2 1,125\n", "a;b;0,5\nb;c;1,125\n",
        "0 1 0.5 946684800\n1 2 1.125 946684801\n",
        "Weight,Source,Target\n0.5,a,b\n,b,b\n1.125,b,c\n", "i,j,weight\na,b,0.5\nb,c,1.125\n",
        "a b {'weight': 0.5, 'kind': 'x'}\nb c {'weight': np.float64(1.125)}\n"}) {
    ExpectGraphInFile(text, {0, 1, 2}, {{0, 1, 0.5}, {1, 2, 1.125}});
  }
}

TEST(EdgeLists, NameTheLineOfWhatIsWrongOrAmbiguous) {
  const std::string market = "%%MatrixMarket matrix coordinate pattern general\n";
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {"", ":1: the file has no links"},
           {"#a #b\n#b #c\n", ":2: the file has no links, only comments"},
           {"\"a\" NA\n", ":1: the name of a node is empty, or NA"},
           {"\x1f\x8b\x08", ":1: the compressed file is cut off"},
           {"*Vertices 2\n", ":1: this is a Pajek"},
           {"1 2\n3\n", ":2: the row has 1 cell but needs 2"},
           {"from to\n2 3 1\n", ":2: the row has 3 cells but the header has 2"},
           {"1,2\n,3\n", ":2: the name of a node is empty"},
           {"1,2\n2,NA\n", ":2: a node is 'NA' where all others are numbers"},
           {"1,2\n#REF!,3\n", ":2: a node is '#REF!'"},
           {"a,b\n\"c,d\ne\",f\n", ":2: the name 'c,d\\x0ae' spans lines"},
           {"a,b\n\"c,d\n", ":2: a quote is opened"},
           {"1,2,3\n2,3,\n", ":2: the weight is empty"},
           {"1 2 3\n2 3 inf\n", ":2: the weight is 'inf'"},
           {"1;2;3\n2;3;1,250\n", ":2: the weight holds '1,250', which could be"},
           {"1;1.000\n", ":1: the node '1.000' could be 1 or 1000"},
           {"a,b,strength\nx,y,2\n", ":2: the third cell is a number here"},
           {"time,i,j\n1,2,3\n", ":1: the header does not show which columns"},
           {"from,to,From\n1,2,3\n", ":1: the header names column 'from' twice"},
           {"a b\n1 2\nc 3\n", ":1: this could be a header or a link"},
           {"v1 v2\nv3 v4\n", ":1: this could be a header or a link"},
           {"My network\ni j\n1 2\n", ":1: the row could be a title or a link"},
           {"a,b\n#tag,b\n", ":2: this could be a comment or a link"},
           {"from,weight\na,2\n", ":1: the row could be a header or a link"},
           {"Title,,\n1,2,3\n", ":1: the row has only 1 cell; if it is a title"},
           {"1 2 NaN\n2 3 4\n", ":1: the weight is 'NaN'"},
           {"Ann Lee Bo Wu\n", ":1: the row has over two words"},
           {"a b 0,5\n", ":1: the comma could be a delimiter or a decimal mark"},
           {"0 1 0 0 1\n", ":1: the row has over 4 cells"},
           {"%%MatrixMarket matrix array real general\n", ":1: a Matrix Market file must be"},
           {market + "2 2\n", ":2: the size line must give"},
           {market + "2 3 1\n1 2\n", ":2: the matrix is not square"},
           {market + "2 2 1\n1 3\n", ":3: '3' is no row or column"},
           {market + "2 2 2\n1 2\n",
            ":3: the file has 1 row of entries but its size line gives 2"}}) {
    const TextInput file(text);
    EXPECT_THAT([&] { ReadGraph(file.path()); }, IsRefusedWith(file.path() + words));
  }
}

TEST(EdgeLists, ReportErrorsWhileLinksAreRead) {
  const TextInput file("# links\n1 2\n2 3\n");
  const StartingGraph graph = ReadGraph(file.path());
  Random random(detail::OriginKey(1));
  EXPECT_THAT(
      [&] { graph.ForEachLink(random, [](AgentId, AgentId, double) { throw ModelError("no"); }); },
      IsRefusedWith(":2: no"));
  for (const char* text : {"1 2\n", "1 2\n2 4\n"}) {
    const TextInput changed(text);
    EXPECT_THAT([&] { LinksOfGraph(graph); }, IsRefusedWith("the file has changed"));
  }
}

}  // namespace
}  // namespace pdesmas::testing

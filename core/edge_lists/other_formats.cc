#include "core/edge_lists/other_formats.h"

#include <algorithm>

#include "core/input/cells.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::pair<std::string_view, const char*> kGraphSignatures[] = {
    {"*vertices", "a Pajek file"}, {"*network", "a Pajek file"},  {"<?xml", "an XML file"},
    {"<graphml", "an XML file"},   {"<gexf", "an XML file"},      {"nodedef>", "a GDF file"},
    {"edgedef>", "a GDF file"},    {"leda.graph", "a LEDA file"}, {"{\"", "a JSON file"},
    {"[{", "a JSON file"},         {"dl n", "a UCINET file"}};

// Its problem line, such as `p sp 3 2`, comes after any comments, which start with c.
bool IsDimacs(std::span<const NumberedLine> sample) {
  const auto line = std::ranges::find_if(sample, [](const NumberedLine& one) {
    return one.text != "c" && !one.text.starts_with("c ") && !one.text.starts_with("c\t");
  });
  if (line == sample.end()) return false;
  const std::vector<std::string> words = TrySplit(line->text, ' ');
  return words.size() == 4 && words[0] == "p" && !ParseFinite(words[1]) && ParseWhole(words[2]) &&
         ParseWhole(words[3]) && words[1].size() > 1;
}

// GML has `graph [` and DOT `graph {`, perhaps with a name, and with the bracket on the next line.
const char* LanguageOf(std::span<const NumberedLine> sample) {
  constexpr std::size_t kMostLinesBefore = 5;
  for (std::size_t i = 0; i < std::min(sample.size(), kMostLinesBefore); ++i) {
    std::string line = Lowercase(Trim(sample[i].text));
    if (i + 1 < sample.size() && Trim(sample[i + 1].text).size() == 1)
      line += Trim(sample[i + 1].text);
    if (line.starts_with("strict ")) line.erase(0, line.find(' ') + 1);
    if (!line.starts_with("graph") && !line.starts_with("digraph")) continue;
    if (line.find('{') != std::string::npos && line.find("{}") == std::string::npos &&
        line.find("{'") == std::string::npos)
      return "a DOT file";
    if (Trim(std::string_view(line).substr(line.find('h') + 1)).starts_with('['))
      return "a GML file";
  }
  return nullptr;
}

bool IsAdjacencyMatrix(std::span<const NumberedLine> sample) {
  const auto is_bit = [](const std::string& cell) {
    return ParseFinite(cell) == 0 || ParseFinite(cell) == 1;
  };
  return sample.size() > 2 && std::ranges::any_of(std::string_view(" ,;"), [&](char delimiter) {
           return std::ranges::all_of(sample, [&](const NumberedLine& line) {
             const std::vector<std::string> cells = TrySplit(line.text, delimiter);
             return cells.size() == sample.size() && std::ranges::all_of(cells, is_bit);
           });
         });
}

const char* OtherGraphFormatOf(std::span<const NumberedLine> sample) {
  const std::string first = Lowercase(Trim(sample[0].text));
  for (const auto& [signature, format] : kGraphSignatures) {
    if (first.starts_with(signature)) return format;
  }
  if (first == "{" || first == "[") return "a JSON file";
  if (IsDimacs(sample)) return "a DIMACS file";
  return IsAdjacencyMatrix(sample) ? "an adjacency matrix" : LanguageOf(sample);
}

}  // namespace

void RefuseOtherGraphFormats(std::span<const NumberedLine> sample, DataLines& lines) {
  if (const char* format = OtherGraphFormatOf(sample))
    lines.Refuse(sample[0].number,
                 std::string("this is ") + format + "; export the graph as an edge list");
}

}  // namespace pdesmas::detail

#include "core/edge_lists/edge_list.h"

#include <algorithm>

#include "core/edge_lists/doubtful_names.h"
#include "core/edge_lists/id_collector.h"
#include "core/errors.h"
#include "core/input/spelling.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr const char* kEdgeListChanged = "the file has changed since it was first read";

[[noreturn]] void RefuseWeight(std::string_view cell) {
  throw InputError("the weight is " + (cell.empty() ? "empty" : Quoted(cell)) +
                   "; it needs to be a finite number");
}

std::string_view WithoutLastDigits(std::string_view name) {
  return name.substr(0, name.find_last_not_of("0123456789") + 1);
}

// Programs write whole numbers as 7.0 or 1e+05, and spreadsheets may group their digits.
std::optional<std::int64_t> WholeNumberInName(const std::string& name, char delimiter) {
  RefuseRoundedWhole(name);
  const auto with_mark = [&](char mark) {
    return ParseWhole(PlainNumber(name, mark).value_or(""));
  };
  std::optional<std::int64_t> number = ParseWhole(name);
  if (!number) number = with_mark('.');
  if (delimiter == ';' && name.find_first_of(",.") != std::string::npos) {
    const std::optional<std::int64_t> other = with_mark(',');
    if (number && other && number != other)
      throw InputError("the node " + Quoted(name) + " could be " + std::to_string(*number) +
                       " or " + std::to_string(*other) + "; write it with digits alone");
    if (other) number = other;
  }
  return number;
}

}  // namespace

EdgeList::EdgeList(std::string path, bool weighted) : path_(std::move(path)), weighted_(weighted) {
  DataLines::Read(path_, [&](DataLines& lines) { layout_ = FindEdgeLayout(lines); });
  bool numbered = false;
  DataLines::Read(path_, [&](DataLines& lines) { numbered = ScanNumbers(lines); });
  if (!numbered) DataLines::Read(path_, [&](DataLines& lines) { ScanNames(lines); });
  if (rows_ == 0) InputWatch::Warn(path_ + ": the edge list has no rows");
  WarnOfRowNames(path_, layout_.row_names);
  CheckTitlesAreNoLinks();
  // Finds the line of any weight that the file's decimal marks leave ambiguous.
  if (marks_.in_doubt()) ForEachLink([](const GivenLink&) {});
}

AgentId EdgeList::node(std::int64_t index) const {
  const auto place = static_cast<std::uint64_t>(index);
  return ids_.empty() ? AgentId{Raw(lowest_) + place} : ids_[place];
}

template <class Visit>
void EdgeList::ReadAgain(Visit visit) const {
  DataLines::Read(path_, [&](DataLines& lines) {
    std::int64_t rows = 0;
    for (EdgeRows row(lines, layout_); row.Next(); ++rows) visit(row);
    if (rows != rows_) throw InputError(kEdgeListChanged);
  });
}

void EdgeList::ForEachRow(
    const std::function<void(const std::string&, const std::string&)>& visit) const {
  ReadAgain([&](const EdgeRows& row) { visit(row.from(), row.to()); });
}

void EdgeList::ForEachLink(const std::function<void(const GivenLink&)>& link) const {
  ReadAgain([&](const EdgeRows& row) {
    const AgentId from = IdOf(row.from());
    const AgentId to = IdOf(row.to());
    if (from == to) return;
    const auto cell = row.weight();
    const auto weight = cell ? marks_.Real(*cell, layout_.delimiter, "the weight") : 1.0;
    if (!weight) RefuseWeight(*cell);
    link({from, to, *weight, row.undirected()});
  });
}

// Returns false as soon as it meets a name that cannot be an id.
bool EdgeList::ScanNumbers(DataLines& lines) {
  IdCollector ids;
  // Among numbers, NA marks a missing one. Among names, it could be Namibia.
  NumberedLine missing;
  EdgeRows row(lines, layout_);
  for (; row.Next(); NoteRow(row)) {
    for (const std::string* name : {&row.from(), &row.to()}) {
      const std::optional<AgentId> id = NumberIn(*name);
      if (layout_.declared &&
          (!id || Raw(*id) < 1 || static_cast<std::int64_t>(Raw(*id)) > layout_.declared->nodes))
        throw InputError(Quoted(*name) + " is no row or column of the matrix");
      if (id) {
        ids.Add(*id);
      } else if (!MarksNoValue(*name) && !(name->starts_with('#') && name->ends_with('!'))) {
        return false;
      } else if (missing.number == 0) {
        missing = {lines.line(), *name};
      }
    }
  }
  if (missing.number > 0)
    lines.Refuse(missing.number,
                 "a node is " + Quoted(missing.text) + " where all others are numbers");
  if (layout_.declared) {
    AdoptDeclaredNodes();
    return true;
  }
  if (rows_ == 0) return false;
  row.marked().Warn(path_, DoubtfulLines::kSkipped);
  ids.Finish();
  size_ = static_cast<std::int64_t>(ids.size());
  lowest_ = ids.lowest();
  highest_ = ids.highest();
  if (Raw(highest_) - Raw(lowest_) >= ids.size()) ids_ = ids.Sorted();
  return true;
}

void EdgeList::ScanNames(DataLines& lines) {
  rows_ = 0;
  layout_.names_may_start_like_comments = layout_.header_line > 0;
  DoubtfulNames doubtful;
  EdgeRows row(lines, layout_);
  for (; row.Next(); NoteRow(row)) {
    for (const std::string* name : {&row.from(), &row.to()}) {
      const auto [node, is_new] = ids_by_name_.try_emplace(*name, AgentId{ids_by_name_.size()});
      if (!is_new) continue;
      if (IsPartOfATuple(*name) && !row.HasQuotes(*name)) throw InputError(kTupleAdvice);
      RefuseRoundedWhole(*name);
      doubtful.Add(node->first, ParseWhole(*name) >= 0, row.HasQuotes(*name), lines.line());
    }
  }
  // If all rows below a header start like comments, that is plainly part of the names.
  if (const auto marked = static_cast<std::int64_t>(row.marked().count);
      marked > 0 && (layout_.header_line == 0 || marked < rows_ || rows_ == 1))
    lines.Refuse(row.marked().first,
                 "this could be a comment or a link; put a space after the first character of a "
                 "comment, or quotes around a name");
  CheckHeaderIsNoLink(lines);
  doubtful.Raise(path_, lines);
  row.spaced().Warn(path_, DoubtfulLines::kSkipped);
  size_ = static_cast<std::int64_t>(ids_by_name_.size());
}

void EdgeList::NoteRow(const EdgeRows& row) {
  ++rows_;
  const auto weight = row.weight();
  has_weights_ |= weight.has_value();
  if (!has_weights_ && layout_.other_numbers.empty() &&
      row.attributes().find_first_of("0123456789") != std::string_view::npos)
    layout_.other_numbers = Trim(row.attributes());
  if (!weighted_ || !weight || row.from() == row.to()) return;
  if (!DecimalMarks::IsNumber(*weight)) RefuseWeight(*weight);
  marks_.Note(*weight);
}

void EdgeList::AdoptDeclaredNodes() {
  if (rows_ != layout_.declared->rows)
    throw InputError("the file has " + Counted(static_cast<std::uint64_t>(rows_), "row") +
                     " of entries but its size line gives " +
                     std::to_string(layout_.declared->rows));
  size_ = layout_.declared->nodes;
  lowest_ = AgentId{1};
  highest_ = AgentId{static_cast<std::uint64_t>(size_)};
}

void EdgeList::CheckHeaderIsNoLink(DataLines& lines) const {
  const auto is_like_heading = [&](const auto& node) {
    return WithoutLastDigits(node.first) == WithoutLastDigits(layout_.header[layout_.from]);
  };
  if (layout_.evidence == EdgeLayout::Evidence::kNumbersBelow ||
      (layout_.evidence == EdgeLayout::Evidence::kNumberedNames &&
       std::ranges::any_of(ids_by_name_, is_like_heading)))
    lines.Refuse(layout_.header_line,
                 "this could be a header or a link; start the file with a header that names the "
                 "columns from and to");
}

void EdgeList::CheckTitlesAreNoLinks() const {
  for (const auto& [line, from, to] : layout_.titles) {
    if (ids_by_name_.contains(from) || ids_by_name_.contains(to) ||
        (ParseWhole(from) && ParseWhole(to)))
      throw InputError(
          path_ + ":" + std::to_string(line) +
          ": this is above the header, but could be a link; if it is a title, put '# ' "
          "in front of it");
  }
}

std::string EdgeList::doubt_about_weights() const {
  if (has_weights_ || layout_.other_numbers.empty()) return "";
  return path_ + ": the model asks for weights, and the file has none, but has " +
         Quoted(layout_.other_numbers) + "; call that weight, or else add a weight of 1";
}

std::optional<AgentId> EdgeList::NumberIn(const std::string& name) const {
  // Nearly all names are a few digits, for which this loop is much quicker than a full parser.
  constexpr std::size_t kDigitsThatAlwaysFit = 18;
  std::uint64_t id = 0;
  bool plain = name.size() <= kDigitsThatAlwaysFit;
  for (const char c : name) {
    plain &= c >= '0' && c <= '9';
    id = 10 * id + static_cast<std::uint64_t>(c - '0');
  }
  if (plain) return AgentId{id};
  const std::optional<std::int64_t> number = WholeNumberInName(name, layout_.delimiter);
  if (!number || *number < 0) return std::nullopt;
  return AgentId{static_cast<std::uint64_t>(*number)};
}

AgentId EdgeList::IdOf(const std::string& name) const {
  if (ids_by_name_.empty()) {
    const std::optional<AgentId> id = NumberIn(name);
    if (id && *id >= lowest_ && *id <= highest_) return *id;
  } else if (const auto found = ids_by_name_.find(name); found != ids_by_name_.end()) {
    return found->second;
  }
  throw InputError(kEdgeListChanged);
}

}  // namespace pdesmas::detail

#include "core/edge_lists/edge_rows.h"

#include <algorithm>

#include "core/errors.h"
#include "core/input/cells.h"
#include "core/input/decimal_marks.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// The weight in {'weight': 2.5, 'colour': 'red'} or {'weight': np.float64(2.5)}.
std::optional<std::string_view> WeightAttribute(std::string_view attributes) {
  constexpr std::string_view kKey = "'weight':";
  const std::size_t key = attributes.find(kKey);
  if (key == std::string_view::npos) return std::nullopt;
  std::string_view value = attributes.substr(key + kKey.size());
  value = Trim(value.substr(0, value.find_first_of(",)}")));
  return value.starts_with("np.") ? value.substr(value.find('(') + 1) : value;
}

}  // namespace

bool EdgeRows::Next() {
  while (lines_.Next()) {
    if (lines_.line() <= layout_.header_line || (lines_.is_comment() && IsComment())) continue;
    SplitRow();
    if (HoldsNoLink()) continue;
    if (layout_.quotes_all_text) EmptyEachBareNa(*cells_, quoted_);
    CheckRow();
    below_preamble_ = true;
    return true;
  }
  return false;
}

std::optional<std::string_view> EdgeRows::weight() const {
  if (layout_.weight) return (*cells_)[*layout_.weight];
  return WeightAttribute(attributes_);
}

bool EdgeRows::undirected() const {
  return layout_.undirected ||
         (layout_.type && Lowercase((*cells_)[*layout_.type]) == "undirected");
}

bool EdgeRows::HasQuotes(const std::string& name) const {
  return std::ranges::count(quoted_, &name == &from() ? layout_.from : layout_.to) > 0;
}

// For a line that starts like one.
bool EdgeRows::IsComment() {
  const std::string_view text = Trim(WithoutAttributes(lines_.text()));
  std::vector<std::string> cells = TrySplit(text, layout_.delimiter);
  TrimEdgeRow(cells, layout_.delimiter, layout_.width);
  if (!Fits(cells)) return true;
  const bool spaced = text.find_first_not_of("#% \t") != 1;
  cells[0].erase(0, cells[0].find_first_not_of("#% "));
  if (cells == layout_.header || (cells[0].empty() && spaced)) return true;
  if (!spaced) marked_.Add(lines_.line());
  if (spaced && below_preamble_) spaced_.Add(lines_.line());
  return spaced || !layout_.names_may_start_like_comments;
}

void EdgeRows::SplitRow() {
  const std::string_view row = WithoutAttributes(lines_.text());
  attributes_ = std::string_view(lines_.text()).substr(row.size());
  cells_ = &lines_.Split(row, layout_.delimiter, &quoted_);
  TrimEdgeRow(*cells_, layout_.delimiter, layout_.width);
  if (layout_.delimiter != '\t' || Fits(*cells_)) return;
  // Tabs may come in runs, or be mixed with spaces, where that cannot divide a name.
  std::vector<std::string> words = TrySplit(row, ' ', &quoted_);
  TrimEdgeRow(words, ' ', layout_.width);
  if (Fits(words) && (row.find(' ') == std::string_view::npos ||
                      (ParseWhole(words[layout_.from]) && ParseWhole(words[layout_.to]))))
    *cells_ = std::move(words);
}

bool EdgeRows::Fits(const std::vector<std::string>& cells) const {
  return cells.size() == layout_.width && !cells[layout_.from].empty() &&
         !cells[layout_.to].empty();
}

// True for an empty row, or a repeat of the header, as where two files were joined.
bool EdgeRows::HoldsNoLink() const {
  return std::ranges::all_of(*cells_, &std::string::empty) || *cells_ == layout_.header;
}

void EdgeRows::CheckRow() const {
  const std::vector<std::string>& cells = *cells_;
  if (cells.size() != layout_.width) {
    throw InputError(
        "the row has " + Counted(cells.size(), "cell") + " but " +
        (layout_.header.empty() ? "needs " : "the header has ") + std::to_string(layout_.width) +
        (cells.size() == 1 ? "; a node with no links is written as a link to itself" : ""));
  }
  for (const std::string* name : {&from(), &to()}) {
    if (name->empty())
      throw InputError(layout_.quotes_all_text
                           ? "the name of a node is empty, or NA; delete the row"
                           : "the name of a node is empty");
    if (lines_.spans_lines() && name->find('\n') != std::string::npos)
      throw InputError("the name " + Quoted(*name) + " spans lines; a quote may be missing");
  }
  if (layout_.header.empty() && !layout_.weight && cells.size() > 2 &&
      DecimalMarks::IsNumber(cells[2]))
    throw InputError(
        "the third cell is a number here but not in the first row; give every row a "
        "weight, or add a header that names the columns from and to");
}

}  // namespace pdesmas::detail

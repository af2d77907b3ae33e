#include "core/rasters/esri_grid.h"

#include <algorithm>
#include <climits>
#include <map>

#include "core/errors.h"
#include "core/input/decimal_marks.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// GDAL writes dx and dy for cells that are not square.
constexpr std::string_view kEsriKeys[] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                          "xllcenter", "yllcenter",   "cellsize",  "dx",
                                          "dy",        "nodata_value"};

bool IsEsriKey(std::string_view word) { return std::ranges::count(kEsriKeys, Lowercase(word)) > 0; }

std::string_view TakeEsriWord(std::string_view& text) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  const auto* first = std::ranges::find_if_not(text, is_blank);
  const std::string_view word(first, std::find_if(first, text.end(), is_blank));
  text = {word.end(), text.end()};
  return word;
}

class EsriReader {
 public:
  explicit EsriReader(DataLines& lines) : lines_(lines) { Advance(); }

  RasterExtent Read(const RasterCellVisitor& visit) {
    while (IsEsriKey(word_)) ReadKey();
    header_.try_emplace("nodata_value", "-9999");  // ESRI's default
    const RasterExtent extent{Side("ncols"), Side("nrows"), header_["nodata_value"]};
    const std::string wanted =
        "the header's " + Counted(extent.rows, "row") + " of " + std::to_string(extent.columns);
    for (int row = 0; row < extent.rows; ++row) {
      for (int column = 0; column < extent.columns; ++column, Advance()) {
        if (word_.empty())
          throw InputError(
              "the file ends after " +
              Counted(static_cast<std::uint64_t>(row) * extent.columns + column, "value") +
              ", too few for " + wanted);
        if (word_ != extent.no_data && !MarksNoValue(word_)) visit(column, row, word_);
      }
    }
    if (!word_.empty()) throw InputError("there are too many values for " + wanted);
    return extent;
  }

 private:
  void Advance() {
    while ((word_ = TakeEsriWord(rest_)).empty() && lines_.NextData()) rest_ = lines_.text();
  }

  void ReadKey() {
    const std::string key = Lowercase(word_);
    const std::string_view value = TakeEsriWord(rest_);
    if (!header_.try_emplace(key, value).second)
      throw InputError("the header gives " + key + " twice");
    if (key == "ncols" || key == "nrows") {
      if (const std::int64_t side = ParseWhole(value).value_or(0); side < 1 || side > INT_MAX)
        throw InputError(key + " is " + Quoted(value) +
                         "; it needs a whole number from 1 to 2^31 - 1");
    } else if (value.empty() || (key != "nodata_value" && !DecimalMarks::IsNumber(value))) {
      throw InputError(key + " is " + Quoted(value) + "; it needs a number");
    }
    Advance();
  }

  int Side(const std::string& key) const {
    if (!header_.contains(key)) throw InputError("the header ends here, and has no " + key);
    return static_cast<int>(*ParseWhole(header_.at(key)));
  }

  DataLines& lines_;
  std::string_view rest_;
  // Empty at the end of the file.
  std::string_view word_;
  std::map<std::string, std::string> header_;
};

}  // namespace

bool StartsEsriGrid(std::string_view first_line) { return IsEsriKey(TakeEsriWord(first_line)); }

RasterExtent ReadEsriGrid(DataLines& lines, const RasterCellVisitor& visit) {
  return EsriReader(lines).Read(visit);
}

}  // namespace pdesmas::detail

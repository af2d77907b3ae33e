#include "api/raster.h"

#include <cmath>

#include "core/errors.h"
#include "core/input/decimal_marks.h"
#include "core/rasters/esri_grid.h"
#include "core/rasters/plain_matrix.h"
#include "core/text.h"

namespace pdesmas {
namespace detail {
namespace {

// The constructor makes a first pass. It checks the cells, and finds the decimal mark and the
// number of rows, without which the first row has no y.
class RasterFile {
 public:
  explicit RasterFile(const std::string& path) : path_(path) {
    DataLines::Read(path_, [&](DataLines& lines) {
      const bool has_lines = lines.Next();
      if (has_lines) RefuseOtherRasterFormats(lines.text());
      if (!has_lines || (lines.is_comment() && !lines.NextData()))
        throw InputError("the file has no cells");
      if (!StartsEsriGrid(lines.text())) matrix_ = FindMatrixLayout(lines);
    });
    ForEachCell([&](int column, int /*row*/, std::string_view cell) {
      if (!DecimalMarks::IsNumber(cell)) RefuseCellIn(column, cell);
      marks_.Note(cell);
    });
  }

  Vector2i size() const { return {extent_.columns, extent_.rows}; }

  void Read(const std::function<void(const Vector2i&, double)>& visit) {
    const Vector2i known = size();
    const char delimiter = matrix_ ? matrix_->delimiter : ' ';
    const auto no_data = marks_.Real(extent_.no_data, delimiter, path_ + ": NODATA_value");
    ForEachCell([&](int column, int row, std::string_view cell) {
      if (column >= known.x() || row >= known.y())
        throw InputError("the file has changed since it was first read");
      const std::optional<double> value = marks_.Real(cell, delimiter, "a cell");
      if (!value) RefuseCellIn(column, cell);
      if (!no_data || !Matches(*value, *no_data)) visit({column, known.y() - 1 - row}, *value);
    });
  }

 private:
  [[noreturn]] static void RefuseCellIn(int column, std::string_view cell) {
    throw InputError("column " + std::to_string(column + 1) + " holds " + Quoted(cell) +
                     "; it needs a finite number, or NA");
  }

  // In a raster of floats, the header and the cells may each have rounded the mark in their own
  // way. Among whole numbers, one that is near the mark is data.
  static bool Matches(double value, double no_data) {
    if (value == no_data) return true;
    if (std::abs(no_data) > 1e38) return std::abs(value / no_data - 1) < 1e-5;
    if (std::abs(value) > 1e38) return false;
    const auto rounded = static_cast<float>(no_data);
    const bool of_whole_numbers = no_data == std::trunc(no_data) && std::abs(no_data) <= 0x1p32;
    return of_whole_numbers ? value == rounded : static_cast<float>(value) == rounded;
  }

  void ForEachCell(const RasterCellVisitor& visit) {
    DataLines::Read(path_, [&](DataLines& lines) {
      extent_ = matrix_ ? ReadMatrix(lines, *matrix_, visit) : ReadEsriGrid(lines, visit);
    });
  }

  const std::string& path_;
  std::optional<MatrixLayout> matrix_;
  DecimalMarks marks_;
  RasterExtent extent_;
};

}  // namespace
}  // namespace detail

Vector2i RasterSize(const std::string& path) { return detail::RasterFile(path).size(); }

void ReadRaster(const std::string& path,
                const std::function<void(const Vector2i& site, double value)>& visit) {
  detail::RasterFile(path).Read(visit);
}

}  // namespace pdesmas

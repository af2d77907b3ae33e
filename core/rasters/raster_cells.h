// What the readers of the two forms of raster have in common.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace pdesmas::detail {

// Receives each cell that is not spelled as a missing value. Rows count from the top.
using RasterCellVisitor = std::function<void(int column, int row, std::string_view cell)>;

struct RasterExtent {
  int columns = 0;
  int rows = 0;
  // The number that stands for no data, if there is one. Cells may spell it differently.
  std::string no_data;
};

}  // namespace pdesmas::detail

// ESRI's ASCII grids: keys with their values, and then the cells, row by row. Line ends count only
// as spaces.
#pragma once

#include <string_view>

#include "core/input/data_lines.h"
#include "core/rasters/raster_cells.h"

namespace pdesmas::detail {

bool StartsEsriGrid(std::string_view first_line);

RasterExtent ReadEsriGrid(DataLines& lines, const RasterCellVisitor& visit);

}  // namespace pdesmas::detail

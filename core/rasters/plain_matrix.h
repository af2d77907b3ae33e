#pragma once

#include "core/input/data_lines.h"
#include "core/rasters/matrix_layout.h"
#include "core/rasters/raster_cells.h"

namespace pdesmas::detail {

// Reads a raster that has one row on each line. Throws an InputError if a row does not fit the
// layout, or if the whole file leaves in doubt which rows and columns belong to the map.
RasterExtent ReadMatrix(DataLines& lines, const MatrixLayout& layout,
                        const RasterCellVisitor& visit);

}  // namespace pdesmas::detail

// Maps as GIS programs, numpy, pandas, R and spreadsheets save them.
#include "api/raster.h"

#include "tests/kernel/text_input.h"

namespace pdesmas::testing {
namespace {

using RasterCells = std::vector<std::tuple<int, int, double>>;

RasterCells CellsOfRaster(const std::string& path) {
  RasterCells cells;
  ReadRaster(path, [&](const Vector2i& site, double value) {
    cells.emplace_back(site.x(), site.y(), value);
  });
  return cells;
}

void ExpectRasterInFile(const std::string& text, const Vector2i& size, const RasterCells& cells) {
  SCOPED_TRACE(text.substr(0, 200));
  const TextInput file(text);
  EXPECT_NO_THROW({
    EXPECT_TRUE(RasterSize(file.path()) == size);
    EXPECT_EQ(CellsOfRaster(file.path()), cells);
  });
}

void ExpectSampleRaster(const std::string& text) {
  ExpectRasterInFile(text, {3, 2}, {{0, 1, 5}, {1, 1, 0.5}, {2, 1, -2}, {0, 0, 1.125}, {2, 0, 7}});
}

TEST(Rasters, ReadEsriGrids) {
  const std::string sides = "ncols 3\nnrows 2\n";
  for (const std::string& text : std::vector<std::string>{
           sides +
               "xllcorner 0\nyllcorner 0\ncellsize 30\nNODATA_value -1\n5 0.5 -2\n1.125 -1.0 7\n",
           "NROWS\t2\r\nNCOLS\t3\r\nXLLCENTER 0,5\r\nYLLCENTER 0,5\r\nDX 1\r\nDY 2\r\n 5 0,5\r\n-2 "
           "1,125 -9999\r\n7",
           "# a comment\nncols 3 nrows 2 nodata_value nan 5 0.5 -2 1.125 nan 7",
           sides + "NODATA_value -3.4028234663852886e+38\n5 0.5 -2\n1.125 -3.402823e+38 7\n"}) {
    ExpectSampleRaster(text);
  }
  ExpectRasterInFile("ncols 2\nnrows 1\nnodata_value 0\n0 -9999\n", {2, 1}, {{1, 0, -9999}});
}

TEST(Rasters, ReadMatrices) {
  for (const char* text : {"# numpy\n5.00e+00 5.00e-01 -2.00e+00\n1.125e+00 nan 7.00e+00\n",
                           "  5      0.5\t-2 \n\n  1.125  NaN  7", "5,0.5,-2\r\n1.125,,7\r\n",
                           "5, 0.5, -2\n1.125, #N/A, 7\n", "5\t0.5\t-2\n1.125\t\t7\n",
                           "\ufeff5;0,5;\u22122\n1,125;;7\n", "5 0,5 -2\n1,125 NA 7\n",
                           "5,\"0,5\",-2\n\"1,125\",,7\n"}) {
    ExpectSampleRaster(text);
  }
  ExpectRasterInFile("Height in metres\n1\n2\n", {1, 2}, {{0, 1, 1}, {0, 0, 2}});
  for (const char* text : {"0 1\n", "0, 1\n"})
    ExpectRasterInFile(text, {2, 1}, {{0, 0, 0}, {1, 0, 1}});
  ExpectRasterInFile(",,\n,4,\n,,\n", {3, 3}, {{1, 1, 4}});
  ExpectRasterInFile("4,5\n,\n6,7\n", {2, 3}, {{0, 2, 4}, {1, 2, 5}, {0, 0, 6}, {1, 0, 7}});
}

TEST(Rasters, LeaveOutHeadersAndRowNames) {
  for (const char* text :
       {",0,1,2\n0,5,0.5,-2\n1,1.125,,7\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",5,0.5,-2\n\"2\",1.125,NA,7\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 5 0.5 -2\n\"2\" 1.125 NA 7\n",
        "\"V1\" \"V2\" \"V3\"\n5 0.5 -2\n1.125 NA 7\n", "Elevation map\n5 0.5 -2\n1.125 NA 7\n",
        "Title;;\n;;\nwest;middle;east\n5;0,5;-2\n1,125;;7\n",
        "row,a,b,c\nfar north,5,0.5,-2\nsouth,1.125,,7\n", "north 5 0.5 -2\nsouth 1.125 NA 7\n"}) {
    ExpectSampleRaster(text);
  }
  ExpectRasterInFile(",a,b\nnorth,,\nsouth,3,\n", {2, 2}, {{0, 0, 3}});
}

TEST(Rasters, NameTheLineOfWhatIsWrongOrAmbiguous) {
  const std::string sides = "ncols 2\nnrows 2\n";
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {"# nothing\n", ":1: the file has no cells"},
           {"a,b\n", ":1: the file has no row of numbers"},
           {sides + "1 2\n3\n",
            ":4: the file ends after 3 values, too few for the header's 2 rows of 2"},
           {sides + "1 2\n3 4\n5\n", ":5: there are too many values"},
           {sides + "1 2\n3 x\n", ":4: column 2 holds 'x'"},
           {sides + "NCOLS 2\n", ":3: the header gives ncols twice"},
           {sides + "cellsize\n1 2 3 4\n", ":3: cellsize is ''"},
           {"ncols 2\n1 2\n", ":2: the header ends here, and has no nrows"},
           {"ncols 2.5\n", ":1: ncols is '2.5'"},
           {"1 2\n3 4 5\n", ":2: the row has 3 cells but the first with numbers has 2"},
           {"1,2\n3,inf\n", ":2: column 2 holds 'inf'"},
           {"inf,inf\n1,2\n", ":1: column 1 holds 'inf'"},
           {"1,2\n#DIV/0!,4\n", ":2: column 1 holds '#DIV/0!'"},
           {"x,2\n3,4\n", ":2: the row starts with '3' but the first starts with text"},
           {"1;2\n3;1,250\n", ":2: a cell holds '1,250', which could be"},
           {"0,5 125,5\n", ":1: either the commas or the spaces"},
           {"0,1,2\n5,6,7\n", ":1: this row could be data or the numbers of the columns"},
           {"0,5\n1,6\n2,7\n", ":1: the first column could be data or the numbers of the rows"},
           {",10,20\n50,1,2\n", ":1: only the first cell is empty"},
           {"1,2,\n3,4,\n", ":1: every row ends with a delimiter"},
           {"1,2\n3,4\n,\n", ":3: the row has only delimiters"},
           {"x,y,z\n0,0,5\n", ":1: this is a table of points"}}) {
    const TextInput file(text);
    EXPECT_THAT([&] { CellsOfRaster(file.path()); }, IsRefusedWith(file.path() + words));
  }
}

TEST(Rasters, PutTheLineInFrontOfAVisitorsError) {
  const TextInput file("NA NA\n3 4\n");
  const auto throwing = [&](const auto& error) {
    ReadRaster(file.path(), [&](const Vector2i& /*site*/, double /*value*/) { throw error; });
  };
  EXPECT_THAT([&] { throwing(ModelError("too high")); },
              IsRefusedWith(file.path() + ":2: too high"));
  EXPECT_THROW(throwing(detail::LimitError("full")), detail::LimitError);
}

}  // namespace
}  // namespace pdesmas::testing

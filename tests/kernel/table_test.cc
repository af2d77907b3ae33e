// Tables as people and spreadsheets save them.
#include "api/table.h"

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>

#include "core/errors.h"

namespace pdesmas::testing {
namespace {

using Cities = std::vector<std::tuple<std::string, std::int64_t, double>>;

Cities ReadCities(const std::string& text) {
  const std::string path = ::testing::TempDir() + std::to_string(getpid()) + "cities.csv";
  std::ofstream(path, std::ios::binary) << text;
  Cities cities;
  ReadTable(path, {"name", "people", "mean_age"}, [&](const Row& row) {
    cities.emplace_back(row.Text("name"), row.Whole("people"), row.Real("mean_age"));
  });
  return cities;
}

std::string Utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    for (const int shift : {big_endian ? 8 : 0, big_endian ? 0 : 8})
      bytes += static_cast<char>(unit >> shift);
  }
  return bytes;
}

TEST(Tables, ReadTheSameHoweverTheyAreSaved) {
  constexpr std::u16string_view kWide =
      u"\ufeffname\tpeople\tmean_age\r\nZürich\t4210\t40.5\r\nBern\t7\t-2.125\r\n";
  const std::string joined =
      "name,people,mean_age\nZürich,4210,40.5\n\xef\xbb\xbfname,people,mean_age\nBern,7,-2."
      "125\n";
  const std::string untidy =
      "Cities, by \"age\n\n,,\n Mean Age ,\"a\nnote\", NAME,People,,\n40.5,\"x, "
      "\"\"y\"\"\n\", \"Zürich\" ,4210\n,,,\n-2125e-3,,Bern\u00a0,+7,\n";
  for (const std::string& text : std::vector<std::string>{
           "name,people,mean_age\nZürich,4210,40.5\nBern,7,-2.125",
           "\xef\xbb\xbfname,people,mean_age\rZürich,4210,40.5\rBern,7,-2.125\r\x1a",
           Utf16(kWide, false), Utf16(kWide, true), Utf16(kWide.substr(1), false),
           "name;people;mean_age\r\nZ\xfcrich;4.210;40,5\r\nBern;7;-2,125\r\n",
           "sep=|\nname|people|mean_age\nZürich|4\u202f210|40.5\nBern|7.0|\u22122.125\n",
           "name,people,mean_age\nZürich,\"4,210\",40.5\nBern,7,-2.125\n",
           "name,people,mean_age\nZürich,4210,\"40,5\"\nBern,7,\"-2,125\"\n", untidy,
           "# name people mean_age\n# a comment\nZürich  4210\t40.5 \n  Bern 7 -2.125\n", joined}) {
    EXPECT_EQ(ReadCities(text), (Cities{{"Zürich", 4210, 40.5}, {"Bern", 7, -2.125}})) << text;
  }
}

TEST(Tables, KeepCharactersAndLineEndsThatStraddleTheirBuffers) {
  std::u16string text = u"\ufeffname,people,mean_age\r\n";
  for (int row = 0; row < 40'000; ++row) text += u"\U0001F411\U0001F411,1,2\r\n\n";
  EXPECT_EQ(ReadCities(Utf16(text, false)), Cities(40'000, {"\U0001F411\U0001F411", 1, 2}));
  EXPECT_THAT([&] { ReadCities(Utf16(text + u"a,b,c", true)); },
              ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(":80002:")));
}

TEST(Tables, NameTheLineAndColumnOfWhatIsWrongOrAmbiguous) {
  const std::string header = "name,people,mean_age\n";
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {"", ":1: the file is empty"},
           {"Title\nname,people,age\n", ":2: the header has no column 'mean_age'"},
           {"name,people,mean_age,People\n", ":1: the header names column 'people' twice"},
           {header + "\"a\nb\",1,2\n\n,1,2\n", ":5: column 'name' is empty"},
           {header + "a,1,NaN\n", ":2: column 'mean_age' holds 'NaN'"},
           {header + "a,1,1e999\n", ":2: column 'mean_age' holds '1e999'"},
           {header + "a,1,5%\n", ":2: column 'mean_age' holds '5%'"},
           {header + "a,1 2,5\n", ":2: column 'people' holds '1 2'"},
           {header + "a,4.6E+18,5\n", ":2: column 'people' holds '4.6E+18'"},
           {header + "a,1,40,5\n", ":2: the row has 4 cells"},
           {header + "a,1,\"1,250\"\n",
            ":2: column 'mean_age' holds '1,250', which could be 1250 or 1.250"},
           {"name;people;mean_age\na;1;1.250\n",
            ":2: column 'mean_age' holds '1.250', which could be"},
           {"name;people;mean_age\na;1;0.5\na;1;0,5\na;1;1,250\n",
            ":4: column 'mean_age' holds '1,250', which"},
           {header + "\"a\"b,1,2\n", ":2: cell 1 goes on after its closing quote"},
           {header + "a,\"1,2\nb,1,2\n", ":2: a quote is opened in cell 2"},
           {Utf16(u"name,people,mean_age\na,1,2\nb", false) + "c", ":3: the file is damaged"},
           {std::string("PK\3\4\24\0", 6), ":1: this is not a text file"}}) {
    const auto read = [text = text] { ReadCities(text); };
    EXPECT_THAT(read, ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(words)));
  }
}

}  // namespace
}  // namespace pdesmas::testing

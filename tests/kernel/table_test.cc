// Tables as people and spreadsheets save them.
#include "api/table.h"

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>

#include "core/input/input_watch.h"
#include "tests/kernel/text_input.h"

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

// The cells of the columns a and b, with _ for an empty one, and then the warnings.
std::string CellsAndWarnings(const std::string& text, decltype(&ReadTable) read = ReadTable) {
  const TextInput file(text);
  detail::InputWatch watch;
  std::string found;
  read(file.path(), {"a", "b"}, [&](const Row& row) {
    for (const char* column : {"a", "b"}) found += (row.Has(column) ? row.Text(column) : "_") + "|";
  });
  for (const std::string& warning : watch.Take().warnings)
    found += warning.substr(file.path().size(), 20);
  return found;
}

TEST(Tables, DropNoLineThatCouldBeARowInSilence) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, std::string>>{
           {"a\tb\n# one\tother\n1\t2\n% note\n#more words\n", "1|2|"},
           {"a,b\nx,1\n# say, \"why, not\n#note\n# padded,\ny,2\n", "x|1|y|2|"},
           {"a,b\n#ff0000,1\n#00ff00,2\n", "#ff0000|1|#00ff00|2|"},
           {"a,b\nx,1\n\"#tag\",2\n% up,3\n", "x|1|#tag|2|% up|3|"},
           {"a,b\nx,1\n# of sheep,2\n", "x|1|:3: this is skipped "},
           {"a,b\n1,1\n#2,2\n", "1|1|:3: this is skipped "},
           {"a,b\n1,1\n#N/A,2\n", "1|1|#N/A|2|"},
           {"a,b\n", ": the table has no r"}}) {
    EXPECT_EQ(CellsAndWarnings(text), expected) << text;
  }
}

TEST(Tables, AreReadAsRWritesThem) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, std::string>>{
           {"\"\",\"a\",\"b\"\n\"1\",\"NA\",NA\n\"2\",NA,2020-01-01\n", "NA|_|_|2020-01-01|"},
           {"\"a\";\"b\"\nNA;NA\n", "_|_|"},
           {"\"a\",\"b\"\nNA,1\nZA,2\n", "NA|1|ZA|2|"},
           {"a,b\nNA,\"Korea, South\"\n", "NA|Korea, South|"},
           {"\"a\" \"b\"\n\"Bern\" \"x\" 1\n\"9\" NA 2\n", "x|1|_|2|"},
           {"a b\n1 x 5\n2 y 6\n", "x|5|y|6|: each row has one c"},
           {"\"a\",\"b\"\n\"x\",1,\n", "x|1|"}}) {
    EXPECT_EQ(CellsAndWarnings(text), expected) << text;
  }
  EXPECT_THAT([] { CellsAndWarnings("a,b\n1,2,5\n2,3,5\n"); },
              IsRefusedWith("the row has 3 cells"));
}

TEST(Tables, WithoutAHeaderAreReadByPosition) {
  for (const char* text : {"1 2\n3 4\n", "% made by, hand\n# x y\n1\t2\tz\n3\t4\t\n",
                           "1;2;0,5\n\n3;4;7", "a,b\n1,2\n3,4\n"})
    EXPECT_EQ(CellsAndWarnings(text, ReadTableWithoutHeader), "1|2|3|4|") << text;
  EXPECT_THAT([] { CellsAndWarnings("1 2\n3\n", ReadTableWithoutHeader); },
              IsRefusedWith(":2: the row has 1 cell but needs 2"));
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
           {header + "a,4.6E+18,5\n", ":2: '4.6E+18' has been rounded"},
           {header + "a,1,5\n#,2,5\n", ":3: this could be a comment or a row"},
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

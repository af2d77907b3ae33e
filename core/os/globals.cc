#include "core/os/globals.h"

#include <link.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <random>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

template <class T>
std::vector<T> ReadArray(std::ifstream& file, std::uint64_t offset, std::uint64_t bytes) {
  std::vector<T> items(bytes / sizeof(T));
  file.seekg(static_cast<std::streamoff>(offset));
  file.read(reinterpret_cast<char*>(items.data()),
            static_cast<std::streamsize>(items.size() * sizeof(T)));
  return file ? items : std::vector<T>();
}

struct Bases {
  std::uintptr_t statics = 0;
  std::uintptr_t thread_locals = 0;
};

// The first object that the loader lists is the program itself.
Bases BasesOfProgram() {
  Bases bases;
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t /*size*/, void* out) {
        *static_cast<Bases*>(out) = {object->dlpi_addr,
                                     reinterpret_cast<std::uintptr_t>(object->dlpi_tls_data)};
        return 1;
      },
      &bases);
  return bases;
}

// A linker lays out each section in the order of its inputs. What follows these, one in .data and
// one in .bss, is from the libraries that pdesmas needs.
[[gnu::used]] int end_of_own_data = 1;
[[gnu::used]] int end_of_own_zeros = 0;

bool FollowsOwnData(const std::byte* at, Bytes section) {
  return std::ranges::any_of(std::array{&end_of_own_data, &end_of_own_zeros}, [&](const int* mark) {
    const auto* end = reinterpret_cast<const std::byte*>(mark);
    return section.data() <= end && end <= at && at < section.data() + section.size();
  });
}

// A library's variable lies among the program's if it is in a header, or has a version after an @.
bool BelongsToALibrary(std::string_view name) {
  constexpr std::string_view kPrefixes[] = {
      "std::",  "__",    "pdesmas::", "spdlog::", "fmt::",      "Eigen::", "boost::",
      "toml::", "CLI::", "hwy::",     "ompi_",    "nlohmann::", "icu_"};
  return name.find('@') != std::string_view::npos ||
         std::ranges::any_of(kPrefixes, [&](auto prefix) { return name.starts_with(prefix); });
}

NamedBytes StateOfRand() {
  alignas(std::int32_t) std::array<char, 128> other{};  // as large as the usual state
  char* const state = initstate(1, other.data(), other.size());
  setstate(state);
  return {"rand()", std::as_bytes(std::span(state, other.size()))};
}

Bytes BytesAt(std::uintptr_t address, std::size_t size) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): that is what a symbol table holds.
  return {reinterpret_cast<const std::byte*>(address), size};
}

void AddGlobal(const Elf64_Sym& symbol, const char* name, const Elf64_Shdr& section,
               const Bases& bases, Globals& globals) {
  constexpr std::size_t kMostBytes = std::size_t{1} << 20;
  const int type = ELF64_ST_TYPE(symbol.st_info);
  if (const std::string_view call = symbol.st_shndx == SHN_UNDEF ? Split(name, '@')[0] : "";
      call == "rand" || call == "random")
    globals.shared.push_back(StateOfRand());
  if ((type != STT_OBJECT && type != STT_TLS) || (section.sh_flags & SHF_WRITE) == 0) return;
  const Bytes bytes =
      BytesAt((type == STT_TLS ? bases.thread_locals : bases.statics) + symbol.st_value,
              std::min(symbol.st_size, kMostBytes));
  // The compiler's tables and guards, and our own statics, are too many to demangle at each start.
  const auto starts = [&](const char* prefix) {
    return std::string_view(name).starts_with(prefix);
  };
  if (starts("_ZGV") && type == STT_OBJECT) globals.guards.push_back(bytes.data());
  if (std::ranges::any_of(std::array{"_ZT", "_ZGV", "_ZZN7pdesmas", "_ZZZN7pdesmas"}, starts) ||
      FollowsOwnData(bytes.data(), BytesAt(bases.statics + section.sh_addr, section.sh_size)))
    return;
  std::string plain = std::string_view(name).starts_with("_Z") ? Demangled(name) : name;
  if (!BelongsToALibrary(plain))
    (type == STT_TLS ? globals.thread_locals : globals.shared).push_back({std::move(plain), bytes});
}

Globals ReadGlobals() {
  std::ifstream file("/proc/self/exe", std::ios::binary);
  const auto header = ReadArray<Elf64_Ehdr>(file, 0, sizeof(Elf64_Ehdr));
  if (header.empty()) return {};
  const auto sections =
      ReadArray<Elf64_Shdr>(file, header[0].e_shoff, header[0].e_shnum * sizeof(Elf64_Shdr));
  const auto table = std::ranges::find(sections, Elf64_Word{SHT_SYMTAB}, &Elf64_Shdr::sh_type);
  if (table == sections.end()) return {};
  const Elf64_Shdr& strings = sections.at(table->sh_link);
  const auto names = ReadArray<char>(file, strings.sh_offset, strings.sh_size);

  const Bases bases = BasesOfProgram();
  Globals globals;
  for (const Elf64_Sym& symbol : ReadArray<Elf64_Sym>(file, table->sh_offset, table->sh_size)) {
    if (symbol.st_shndx < sections.size())
      AddGlobal(symbol, &names.at(symbol.st_name), sections[symbol.st_shndx], bases, globals);
  }
  return globals;
}

}  // namespace

const Globals& ProgramGlobals() {
  static const Globals globals = ReadGlobals();
  return globals;
}

bool LooksLikeAGenerator(const NamedBytes& global) {
  const std::size_t size = global.bytes.size();
  if (size == sizeof(std::mt19937) || size == sizeof(std::mt19937_64)) return true;
  const std::string name = Lowercase(Split(global.name, ':').back());
  return name == "gen" ||
         std::ranges::any_of(
             std::array{"rng", "rand", "engine", "generator", "seed"},
             [&](const char* word) { return name.find(word) != std::string::npos; });
}

}  // namespace pdesmas::detail

#include "study/verify/globals.h"

#include <link.h>

#include <algorithm>
#include <fstream>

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

}  // namespace

std::vector<Global> ProgramGlobals() {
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
  std::vector<Global> globals;
  for (const Elf64_Sym& symbol : ReadArray<Elf64_Sym>(file, table->sh_offset, table->sh_size)) {
    const int type = ELF64_ST_TYPE(symbol.st_info);
    if ((type != STT_OBJECT && type != STT_TLS) || symbol.st_shndx >= sections.size() ||
        (sections[symbol.st_shndx].sh_flags & SHF_WRITE) == 0)
      continue;
    const std::uintptr_t address =
        (type == STT_TLS ? bases.thread_locals : bases.statics) + symbol.st_value;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): that is what a symbol table holds.
    const Bytes bytes(reinterpret_cast<const std::byte*>(address), symbol.st_size);
    const char* name = &names.at(symbol.st_name);
    globals.push_back({std::string_view(name).starts_with("_Z") ? Demangled(name) : name, bytes});
  }
  return globals;
}

}  // namespace pdesmas::detail

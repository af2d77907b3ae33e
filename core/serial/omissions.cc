#include "core/serial/omissions.h"

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

std::vector<std::span<std::byte>> GapsBetween(std::vector<Bytes> parts,
                                              std::span<std::byte> whole) {
  const std::byte* const end = whole.data() + whole.size();
  std::erase_if(parts,
                [&](Bytes part) { return part.data() < whole.data() || part.data() >= end; });
  std::ranges::sort(parts, {}, &Bytes::data);
  parts.emplace_back(end, 0);
  std::vector<std::span<std::byte>> gaps;
  std::size_t covered = 0;
  for (const Bytes part : parts) {
    const auto start = static_cast<std::size_t>(part.data() - whole.data());
    if (start > covered) gaps.push_back(whole.subspan(covered, start - covered));
    covered = std::max(covered, start + part.size());
  }
  return gaps;
}

void RefuseOmission(const std::type_info& type) {
  throw ModelError(Quoted(Demangled(type.name())) +
                   " has a member that would be lost; give it a PDESMAS_FIELDS that lists every "
                   "member, those of its bases too");
}

}  // namespace pdesmas::detail

#pragma once

// Lists a struct's members, which makes it serialisable and names its columns in agents.csv:
//
//   struct Sheep {
//     double energy = 0;
//     std::vector<int> visited;
//     PDESMAS_FIELDS(energy, visited)
//   };
#define PDESMAS_FIELDS(...)                                            \
  static constexpr const char* PdesmasNames() { return #__VA_ARGS__; } \
  template <class PdesmasVisitor>                                      \
  void PdesmasVisit(PdesmasVisitor&& pdesmas_visitor) {                \
    pdesmas_visitor(__VA_ARGS__);                                      \
  }                                                                    \
  template <class PdesmasVisitor>                                      \
  void PdesmasVisit(PdesmasVisitor&& pdesmas_visitor) const {          \
    pdesmas_visitor(__VA_ARGS__);                                      \
  }

namespace pdesmas::detail {

// Adds up two structs of numbers, member by member.
template <class T>
void AddFields(T& sum, const T& term) {
  if constexpr (requires { sum += term; }) {
    sum += term;
  } else {
    sum.PdesmasVisit([&](auto&... sums) {
      term.PdesmasVisit([&](const auto&... terms) { (AddFields(sums, terms), ...); });
    });
  }
}

}  // namespace pdesmas::detail

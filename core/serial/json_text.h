// Any serialisable value as JSON, for a cell of a table. Equal values give equal text.
#pragma once

#include "flat.h"

namespace pdesmas::detail {

template <class T>
concept CharacterString = Container<T> && std::convertible_to<const T&, std::string_view>;

std::string JsonString(std::string_view text);
// An enumerator is its name. Numbers that are not finite are spelt as Python reads them.
std::string JsonNumber(const Column& column, const std::byte* value);
std::string JsonList(const std::vector<std::string>& items);
// `names` is the text of a PDESMAS_FIELDS list. A struct with one member, such as a Time or a
// tracked value, is written as that member.
std::string JsonStruct(std::string_view names, const std::vector<std::string>& members);
// `items` run along the rows if `by_rows`, and otherwise down the columns.
std::string JsonMatrix(const std::vector<std::string>& items, std::size_t rows, bool by_rows);

template <class T>
std::string JsonText(const T& value);

template <class T>
std::vector<std::string> JsonOfParts(const T& value) {
  std::vector<std::string> parts;
  if constexpr (Container<T>) {
    parts.reserve(value.size());
    for (const typename T::value_type& item : value) parts.push_back(detail::JsonText(item));
    if constexpr (HashContainer<T>) std::ranges::sort(parts);
  } else {
    ForEachPart(value, [&](const auto& part) { parts.push_back(detail::JsonText(part)); });
  }
  return parts;
}

template <class T>
std::string JsonText(const T& value) {
  if constexpr (Scalar<T>) {
    return JsonNumber(ScalarColumn<T>(), BytesOf(value).data());
  } else if constexpr (std::same_as<T, Buffer>) {
    return JsonList(JsonOfParts(std::vector(value.data(), value.data() + value.size())));
  } else if constexpr (Duration<T>) {
    return detail::JsonText(value.count());
  } else if constexpr (Optional<T>) {
    return value ? detail::JsonText(*value) : "null";
  } else if constexpr (Variant<T>) {
    return std::visit([](const auto& held) { return detail::JsonText(held); }, value);
  } else if constexpr (CharacterString<T>) {
    return JsonString(value);
  } else if constexpr (Described<T>) {
    return JsonStruct(T::PdesmasNames(), JsonOfParts(value));
  } else if constexpr (EigenMatrix<T>) {
    if (T::IsVectorAtCompileTime) return JsonList(JsonOfParts(value));
    return JsonMatrix(JsonOfParts(value), static_cast<std::size_t>(value.rows()), T::IsRowMajor);
  } else {
    return JsonList(JsonOfParts(value));
  }
}

}  // namespace pdesmas::detail

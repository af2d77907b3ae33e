// Turns values into bytes and back. Equal values give equal bytes, so bytes can be compared and
// hashed in their place.
#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstdint>
#include <optional>
#include <ranges>
#include <tuple>
#include <type_traits>
#include <variant>
#include <vector>

#include "../memory/bytes.h"

namespace pdesmas::detail {

template <class T>
concept Scalar = (std::is_arithmetic_v<T> && !std::same_as<T, long double>) || std::is_enum_v<T>;
template <class T>
concept Described = requires { T::PdesmasNames(); };
template <class T>
concept EigenMatrix = requires(T matrix) {
  T::SizeAtCompileTime;
  matrix.data();
};
template <class T>
concept TupleLike = requires { std::tuple_size<T>::value; };
template <class T>
concept Optional = std::same_as<T, std::optional<typename T::value_type>>;
template <class T>
concept Variant = requires { std::variant_size<T>::value; };
template <class T>
concept Duration = std::same_as<T, std::chrono::duration<typename T::rep, typename T::period>>;
template <class T>
concept ScalarArray = std::ranges::contiguous_range<T> && Scalar<typename T::value_type>;

// Calls `visit` on each part of a struct, tuple, array or Eigen matrix.
template <class T, class Visit>
void ForEachPart(T& value, Visit&& visit) {
  using Plain = std::remove_const_t<T>;
  const auto visit_all = [&](auto&... parts) { (visit(parts), ...); };
  if constexpr (Described<Plain>) {
    value.PdesmasVisit(visit_all);
  } else if constexpr (EigenMatrix<Plain>) {
    for (auto& part : std::span(value.data(), static_cast<std::size_t>(value.size()))) visit(part);
  } else if constexpr (std::ranges::range<Plain>) {
    for (auto& part : value) visit(part);
  } else if constexpr (TupleLike<Plain>) {
    std::apply(visit_all, value);
  } else {
    static_assert(std::is_empty_v<Plain>,
                  "pdesmas cannot serialise this type: list its members with PDESMAS_FIELDS(...)");
  }
}

template <class T>
void Encode(Buffer& out, const T& value);
template <class T>
void Decode(Reader& in, T& value);

template <class T>
T Decoded(Reader& in) {
  T value{};
  Decode(in, value);
  return value;
}
template <class T>
T Decoded(Bytes bytes) {
  Reader in(bytes);
  return Decoded<T>(in);
}
template <class T>
Buffer Encoded(const T& value) {
  Buffer out;
  Encode(out, value);
  return out;
}

inline void EncodeSized(Buffer& out, Bytes bytes) {
  Encode(out, std::uint64_t{bytes.size()});
  out.Append(bytes);
}
inline Bytes DecodeSized(Reader& in) { return in.Take(Decoded<std::uint64_t>(in)); }

// Hash containers are written in sorted order, because their iteration order depends on earlier
// insertions and removals.
template <class T>
void EncodeUnordered(Buffer& out, const T& container) {
  std::vector<Buffer> elements;
  elements.reserve(container.size());
  for (const auto& element : container) elements.push_back(Encoded(element));
  std::ranges::sort(elements, [](const Buffer& a, const Buffer& b) {
    return std::ranges::lexicographical_compare(a.bytes(), b.bytes());
  });
  for (const Buffer& element : elements) out.Append(element.bytes());
}

template <class T>
concept Container = !TupleLike<T> && !Described<T> && requires(T container) {
  container.clear();
  container.begin();
};

template <Container T>
void EncodeContainer(Buffer& out, const T& container) {
  if constexpr (ScalarArray<T>) {
    EncodeSized(out, std::as_bytes(std::span(container)));
  } else {
    Encode(out, std::uint64_t{container.size()});
    if constexpr (requires { typename T::hasher; }) {
      EncodeUnordered(out, container);
    } else {
      for (const typename T::value_type& element : container) Encode(out, element);
    }
  }
}

template <Container T>
void DecodeContainer(Reader& in, T& container) {
  container.clear();
  if constexpr (ScalarArray<T>) {
    const Bytes bytes = DecodeSized(in);
    container.resize(bytes.size() / sizeof(typename T::value_type));
    std::ranges::copy(bytes.first(std::span(container).size_bytes()),
                      reinterpret_cast<std::byte*>(container.data()));
  } else {
    for (auto left = Decoded<std::uint64_t>(in); left > 0; --left) {
      if constexpr (requires { typename T::mapped_type; }) {
        container.insert(Decoded<std::pair<typename T::key_type, typename T::mapped_type>>(in));
      } else {
        container.insert(container.end(), Decoded<typename T::value_type>(in));
      }
    }
  }
}

template <class T>
void Encode(Buffer& out, const T& value) {
  if constexpr (Scalar<T>) {
    std::memcpy(out.Extend(sizeof(T)), &value, sizeof(T));
  } else if constexpr (std::same_as<T, Buffer>) {
    EncodeSized(out, value.bytes());
  } else if constexpr (Duration<T>) {
    Encode(out, value.count());
  } else if constexpr (Optional<T>) {
    Encode(out, value.has_value());
    if (value) Encode(out, *value);
  } else if constexpr (Variant<T>) {
    Encode(out, std::uint64_t{value.index()});
    std::visit([&](const auto& held) { Encode(out, held); }, value);
  } else if constexpr (Container<T>) {
    EncodeContainer(out, value);
  } else {
    if constexpr (EigenMatrix<T>) {
      if (T::SizeAtCompileTime < 0) Encode(out, std::pair(value.rows(), value.cols()));
    }
    ForEachPart(value, [&](const auto& part) { Encode(out, part); });
  }
}

template <class T, std::size_t... kIndex>
void DecodeVariant(Reader& in, T& value, std::index_sequence<kIndex...> /*unused*/) {
  const auto index = Decoded<std::uint64_t>(in);
  if (index >= sizeof...(kIndex)) Reader::RefuseOverrun();
  ((index == kIndex ? Decode(in, value.template emplace<kIndex>()) : void()), ...);
}

template <class T>
void Decode(Reader& in, T& value) {
  if constexpr (std::same_as<T, bool>) {
    value = in.Take(1)[0] != std::byte{0};
  } else if constexpr (Scalar<T>) {
    value = LoadAs<T>(in.Take(sizeof(T)).data());
  } else if constexpr (std::same_as<T, Buffer>) {
    value = Buffer(DecodeSized(in));
  } else if constexpr (Duration<T>) {
    value = T(Decoded<typename T::rep>(in));
  } else if constexpr (Optional<T>) {
    value.reset();
    if (Decoded<bool>(in)) value = Decoded<typename T::value_type>(in);
  } else if constexpr (Variant<T>) {
    DecodeVariant(in, value, std::make_index_sequence<std::variant_size_v<T>>());
  } else if constexpr (Container<T>) {
    DecodeContainer(in, value);
  } else {
    if constexpr (EigenMatrix<T>) {
      if (T::SizeAtCompileTime < 0) {
        const auto [rows, columns] = Decoded<std::pair<std::ptrdiff_t, std::ptrdiff_t>>(in);
        if (rows < 0 || columns < 0 || (columns > 0 && rows > std::ssize(in.rest()) / columns))
          Reader::RefuseOverrun();
        value.resize(rows, columns);
      }
    }
    ForEachPart(value, [&](auto& part) { Decode(in, part); });
  }
}

}  // namespace pdesmas::detail

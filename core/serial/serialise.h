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
#include <utility>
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

// The order of a hash container depends on its past. Sorted, equal values give equal bytes. A value
// that stands in for one in memory must keep the order, which the model may see.
enum class HashOrder : std::uint8_t { kSorted, kKept };

template <class T>
void Encode(Buffer& out, const T& value, HashOrder order = HashOrder::kSorted);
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

template <class T>
concept HashContainer = requires { typename T::hasher; };

// Set in the size of a hash container that is followed by its number of buckets.
inline constexpr std::uint64_t kHasBuckets = std::uint64_t{1} << 63;

// libstdc++ puts a new key at the front of its bucket, and a new bucket at the front of all. So
// with as many buckets, the keys in reverse give the same order. Those that are equal stay in
// order.
template <class T>
std::vector<Buffer> EncodedInReverse(const T& container, HashOrder order) {
  std::vector<Buffer> elements(container.size());
  auto end_of_key = elements.end();
  for (auto element = container.begin(); element != container.end();) {
    std::size_t equal = 0;
    if constexpr (requires { typename T::mapped_type; }) {
      equal = container.count(element->first);
    } else {
      equal = container.count(*element);
    }
    const auto count = static_cast<std::ptrdiff_t>(std::max<std::size_t>(equal, 1));
    const auto last = std::exchange(end_of_key, end_of_key - count);
    for (auto next = end_of_key; next != last; ++next) Encode(*next, *element++, order);
  }
  return elements;
}

template <class T>
void EncodeUnordered(Buffer& out, const T& container, HashOrder order) {
  static_assert(
      requires { typename T::local_iterator; },
      "pdesmas cannot keep the order of this hash table; use a standard container");
  std::vector<Buffer> elements = EncodedInReverse(container, order);
  if (order == HashOrder::kKept) {
    Encode(out, std::tuple(container.size() | kHasBuckets, container.max_load_factor(),
                           std::uint64_t{container.bucket_count()}));
  } else {
    Encode(out, std::uint64_t{container.size()});
    std::ranges::sort(elements, [](const Buffer& a, const Buffer& b) {
      return std::ranges::lexicographical_compare(a.bytes(), b.bytes());
    });
  }
  for (const Buffer& element : elements) out.Append(element.bytes());
}

template <class T>
auto DecodedElement(Reader& in) {
  if constexpr (requires { typename T::mapped_type; }) {
    return Decoded<std::pair<typename T::key_type, typename T::mapped_type>>(in);
  } else {
    return Decoded<typename T::value_type>(in);
  }
}

// An element goes just after the one before it, if their keys are equal.
template <class T>
void DecodeInKeptOrder(Reader& in, T& container, std::uint64_t size) {
  const auto [load, buckets] = Decoded<std::pair<float, std::uint64_t>>(in);
  container = T();
  container.max_load_factor(load);
  if (buckets > 1) container.rehash(buckets);
  for (auto before = container.end(); size > 0; --size)
    before = container.insert(before, DecodedElement<T>(in));
}

template <class T>
concept Container = !TupleLike<T> && !Described<T> && requires(T container) {
  container.clear();
  container.begin();
};

template <Container T>
void EncodeContainer(Buffer& out, const T& container, HashOrder order) {
  if constexpr (ScalarArray<T>) {
    EncodeSized(out, std::as_bytes(std::span(container)));
  } else if constexpr (HashContainer<T>) {
    EncodeUnordered(out, container, order);
  } else {
    Encode(out, std::uint64_t{container.size()});
    for (const typename T::value_type& element : container) Encode(out, element, order);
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
    auto left = Decoded<std::uint64_t>(in);
    if constexpr (HashContainer<T>) {
      if ((left & kHasBuckets) != 0) return DecodeInKeptOrder(in, container, left & ~kHasBuckets);
    }
    for (; left > 0; --left) container.insert(container.end(), DecodedElement<T>(in));
  }
}

template <class T>
void Encode(Buffer& out, const T& value, HashOrder order) {
  if constexpr (Scalar<T>) {
    std::memcpy(out.Extend(sizeof(T)), &value, sizeof(T));
  } else if constexpr (std::same_as<T, Buffer>) {
    EncodeSized(out, value.bytes());
  } else if constexpr (Duration<T>) {
    Encode(out, value.count());
  } else if constexpr (Optional<T>) {
    Encode(out, value.has_value());
    if (value) Encode(out, *value, order);
  } else if constexpr (Variant<T>) {
    Encode(out, std::uint64_t{value.index()});
    std::visit([&](const auto& held) { Encode(out, held, order); }, value);
  } else if constexpr (Container<T>) {
    EncodeContainer(out, value, order);
  } else {
    if constexpr (EigenMatrix<T>) {
      if (T::SizeAtCompileTime < 0) Encode(out, std::pair(value.rows(), value.cols()));
    }
    ForEachPart(value, [&](const auto& part) { Encode(out, part, order); });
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

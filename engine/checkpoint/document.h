// Serialisation by member name, for everything in a checkpoint but the shares. A stored struct may
// gain a member, which keeps its default when an older file is read, but no member may be renamed.
#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>

#include "core/serial/flat.h"
#include "engine/checkpoint/block_file.h"

namespace pdesmas::detail {

using Document = nlohmann::ordered_json;

template <class T>
concept DocumentLeaf = Scalar<T> || std::same_as<T, std::string> || std::same_as<T, Document>;

template <class T>
Document ToDocument(const T& value) {
  if constexpr (DocumentLeaf<T>) {
    return value;
  } else if constexpr (std::same_as<T, Buffer>) {
    const auto* first = reinterpret_cast<const std::uint8_t*>(value.data());
    return Document::binary({first, first + value.size()});
  } else if constexpr (Duration<T>) {
    return value.count();
  } else if constexpr (Optional<T>) {
    return value ? ToDocument(*value) : Document();
  } else if constexpr (Described<T>) {
    static const std::vector<std::string> names = SplitNames(T::PdesmasNames());
    Document members = Document::object();
    ForEachPart(
        value, [&](const auto& part) { members.emplace(names[members.size()], ToDocument(part)); });
    return members;
  } else {
    Document items = Document::array();
    ForEachPart(value, [&](const auto& part) { items.push_back(ToDocument(part)); });
    return items;
  }
}

template <class T>
T FromDocument(const Document& document);

template <Container T>
T ContainerFromDocument(const Document& items) {
  T container;
  for (const Document& item : items.get_ref<const Document::array_t&>()) {
    if constexpr (requires { typename T::mapped_type; }) {
      container.insert(
          FromDocument<std::pair<typename T::key_type, typename T::mapped_type>>(item));
    } else {
      container.push_back(FromDocument<typename T::value_type>(item));
    }
  }
  return container;
}

template <class T>
T FromDocument(const Document& document) {
  if constexpr (DocumentLeaf<T>) {
    if (Scalar<T> && !std::floating_point<T> && document.is_number_float()) Reader::RefuseOverrun();
    return document.get<T>();
  } else if constexpr (std::same_as<T, Buffer>) {
    return Buffer(std::as_bytes(std::span(document.get_binary())));
  } else if constexpr (Duration<T>) {
    return T(document.get<typename T::rep>());
  } else if constexpr (Optional<T>) {
    return document.is_null() ? T() : FromDocument<typename T::value_type>(document);
  } else if constexpr (Container<T>) {
    return ContainerFromDocument<T>(document);
  } else {
    T value{};
    std::size_t index = 0;
    ForEachPart(value, [&]<class Part>(Part& part) {
      if constexpr (Described<T>) {
        static const std::vector<std::string> names = SplitNames(T::PdesmasNames());
        if (const auto found = document.find(names[index++]); found != document.end())
          part = FromDocument<Part>(*found);
      } else {
        part = FromDocument<Part>(document.at(index++));
      }
    });
    return value;
  }
}

// Conversion to and from CBOR.
Buffer Packed(const Document& document);
Document Unpacked(Bytes bytes);

// The file holds one block. Saving replaces it atomically, and syncs it to disk before returning.
void SaveDocument(const std::filesystem::path& path, const Document& document);
Document LoadDocument(const std::filesystem::path& path,
                      BlockReader::Header header = BlockReader::Header::kChecked);

}  // namespace pdesmas::detail

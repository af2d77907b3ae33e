#pragma once

#include "../../core/errors.h"
#include "../../core/serial/serialise.h"

namespace pdesmas {

// What a cycle has asked the world to remember, for its kind's undo.
class Memo {
 public:
  bool empty() const { return bytes_.empty(); }

  // The last value first, and each as the type that it was given as.
  template <class T>
  T Recall() {
    if (empty()) throw ModelError("its undo recalls more than the cycle remembered");
    const auto start = detail::Decoded<std::size_t>(bytes_.bytes().last(sizeof(std::size_t)));
    T value = detail::Decoded<T>(bytes_.bytes().subspan(start));
    bytes_.DropBack(bytes_.size() - start);
    return value;
  }

 private:
  friend class Context;

  template <class T>
  void Push(const T& value) {
    const std::size_t start = bytes_.size();
    detail::Encode(bytes_, value);
    detail::Encode(bytes_, start);
  }

  detail::Buffer bytes_;
};

}  // namespace pdesmas

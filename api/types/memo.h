#pragma once

#include "../../core/errors.h"
#include "../../core/serial/omissions.h"

namespace pdesmas {

// The values that one cycle passed to Context::Remember, as a stack for its kind's undo method.
class Memo {
 public:
  bool empty() const { return bytes_.empty(); }

  // Pops the value that was remembered last. `T` must be the type that it was remembered as.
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
    detail::RequireAllMembersListed<T>();
    detail::Encode(bytes_, value, detail::HashOrder::kKept);
    detail::Encode(bytes_, start);
  }

  detail::Buffer bytes_;
};

}  // namespace pdesmas

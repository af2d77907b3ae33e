// Wrappers for members of private state, for incremental state saving. They are read like the
// values that they hold, and log the old value on each change. Under the other kinds of state
// saving they are plain values.
#pragma once

#include <vector>

#include "../core/fields.h"
#include "../core/serial/undo_log.h"

namespace pdesmas {

// A value that is saved only in the cycles that change it.
template <class T>
class Tracked : public detail::Watched {
 public:
  Tracked() = default;
  Tracked(T value) : value_(std::move(value)) {}
  Tracked(const Tracked&) = default;
  Tracked& operator=(const Tracked& other) {
    if (this != &other) Edit() = other.value_;
    return *this;
  }
  Tracked& operator=(const T& value) {
    Edit() = value;
    return *this;
  }
  ~Tracked() = default;

  operator const T&() const { return value_; }
  const T& operator*() const { return value_; }
  const T* operator->() const { return &value_; }
  T& Edit() {
    if (log() != nullptr) log()->PushValue(value_);
    return value_;
  }

  PDESMAS_FIELDS(value_)

 private:
  T value_{};
};

// A vector of which only the elements that change are saved.
template <class T>
class TrackedArray : public detail::Watched {
  static_assert(!std::same_as<T, bool>, "a vector of bool has no elements to edit; use char");

 public:
  TrackedArray() = default;
  explicit TrackedArray(std::size_t size, const T& value = {}) : items_(size, value) {}
  TrackedArray(std::initializer_list<T> items) : items_(items) {}
  TrackedArray(const TrackedArray&) = default;
  TrackedArray& operator=(const TrackedArray& other) {
    if (this == &other) return *this;
    if (log() != nullptr) log()->PushValue(items_);
    items_ = other.items_;
    return *this;
  }
  ~TrackedArray() = default;

  std::size_t size() const { return items_.size(); }
  bool empty() const { return items_.empty(); }
  auto begin() const { return items_.begin(); }
  auto end() const { return items_.end(); }
  const T& operator[](std::size_t index) const { return items_.at(index); }
  const T& back() const { return items_.at(size() - 1); }

  T& Edit(std::size_t index) {
    T& item = items_.at(index);
    if (log() != nullptr) log()->Push(&items_, &RestoreItem, index, item);
    return item;
  }
  void push_back(const T& item) {
    items_.push_back(item);
    if (log() != nullptr) log()->Push(&items_, &RestoreSize, size() - 1);
  }
  void pop_back() {
    Edit(size() - 1);
    if (log() != nullptr) log()->Push(&items_, &RestoreSize, size());
    items_.pop_back();
  }

  PDESMAS_FIELDS(items_)

 private:
  static void RestoreItem(void* items, detail::Reader& old) {
    const auto index = detail::Decoded<std::size_t>(old);
    detail::Decode(old, (*static_cast<std::vector<T>*>(items))[index]);
  }
  static void RestoreSize(void* items, detail::Reader& old) {
    static_cast<std::vector<T>*>(items)->resize(detail::Decoded<std::size_t>(old));
  }

  std::vector<T> items_;
};

}  // namespace pdesmas

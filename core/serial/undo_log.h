#pragma once

#include "serialise.h"

namespace pdesmas::detail {

// A stack of old values, each with the function that puts it back.
class UndoLog {
 public:
  using Restore = void (*)(void* target, Reader& old);

  template <class... Old>
  void Push(void* target, Restore restore, const Old&... old) {
    const Entry entry{target, restore, bytes_.size()};
    (Encode(bytes_, old, HashOrder::kKept), ...);
    bytes_.Append(BytesOf(entry));
  }
  template <class T>
  void PushValue(T& value) {
    Push(&value, [](void* target, Reader& old) { Decode(old, *static_cast<T*>(target)); }, value);
  }

  // Restores every saved value, the latest first, and leaves the log empty.
  void Unwind() {
    while (!bytes_.empty()) {
      const auto entry = LoadAs<Entry>(bytes_.bytes().last(sizeof(Entry)).data());
      Reader old(bytes_.bytes().subspan(entry.start));
      entry.restore(entry.target, old);
      bytes_.DropBack(bytes_.size() - entry.start);
    }
  }

 private:
  struct Entry {
    void* target;
    Restore restore;
    std::size_t start;
  };
  Buffer bytes_;
};

// The base of Tracked and TrackedArray. It points to an undo log only during a cycle, and a copy
// does not inherit the pointer.
class Watched {
 public:
  Watched() = default;
  Watched(const Watched& /*other*/) {}
  Watched& operator=(const Watched&) = delete;

  void ReportTo(UndoLog* log) { log_ = log; }
  // They are no part of the value.
  Bytes BytesOfWatcher() const { return {reinterpret_cast<const std::byte*>(this), sizeof(*this)}; }

 protected:
  ~Watched() = default;
  UndoLog* log() const { return log_; }

 private:
  UndoLog* log_ = nullptr;
};

template <class T>
bool HasTrackedMember(const T& value) {
  bool found = std::derived_from<T, Watched>;
  if constexpr (Described<T>)
    ForEachPart(value, [&](const auto& part) { found = found || HasTrackedMember(part); });
  return found;
}

// Points the tracked members of `value` at `log`, and saves all other members in it at once. A null
// `log` detaches the tracked members.
template <class T>
void WatchMembers(T& value, UndoLog* log) {
  if constexpr (std::derived_from<T, Watched>) {
    value.ReportTo(log);
  } else if constexpr (Described<T>) {
    ForEachPart(value, [&](auto& part) { WatchMembers(part, log); });
  } else if (log != nullptr) {
    log->PushValue(value);
  }
}

}  // namespace pdesmas::detail

#pragma once

#include "api/detail/definition.h"

namespace pdesmas::detail {

// A copy of one agent's private state, or nothing.
class Snapshot {
 public:
  Snapshot() = default;
  Snapshot(const KindSpec& kind, const void* state) {
    std::unique_ptr<void, Destroy> raw(::operator new(Padded(kind.size + 1)), Destroy{nullptr});
    kind.copy(raw.get(), state);
    state_ = {raw.release(), Destroy{kind.destroy}};
  }

  void* state() const { return state_.get(); }
  explicit operator bool() const { return state_ != nullptr; }
  void Retake(const KindSpec& kind, const void* state) { kind.assign(state_.get(), state); }
  void CopyOver(const KindSpec& kind, void* state) const { kind.assign(state, state_.get()); }

 private:
  struct Destroy {
    void (*destroy)(void*);
    void operator()(void* state) const {
      if (destroy != nullptr) destroy(state);
      ::operator delete(state);
    }
  };
  std::unique_ptr<void, Destroy> state_;
};

}  // namespace pdesmas::detail

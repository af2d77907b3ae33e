#pragma once

#include <map>

#include "ssv/store.h"

namespace pdesmas::detail {

// One named value of any size, as a list of versions.
class VariableStore final : public Store {
 public:
  explicit VariableStore(Bytes initial) : committed_(initial) {}

  Bytes Read(const Key& key) const {
    const auto next = versions_.lower_bound(key);
    return next == versions_.begin() ? committed_.bytes() : std::prev(next)->second.bytes();
  }

  // The value, if no write is uncommitted. Otherwise null.
  const Buffer* committed() const { return versions_.empty() ? &committed_ : nullptr; }

  void Overwrite(Item item, Bytes image) override;
  Revision Write(const Key& key, Item item, Bytes image) override;
  Revision Cancel(const Key& key, Item item) override;
  void Export(CellIndex cell, Buffer& out) const override;
  void Import(CellIndex cell, Reader& in) override;
  void Drop(CellIndex /*cell*/) override { versions_.clear(); }
  void Collect(const Key& gvt) override;

 private:
  Key NextWrite(const Key& key) const;

  Buffer committed_;
  std::map<Key, Buffer> versions_;
  Buffer replaced_;
};

}  // namespace pdesmas::detail

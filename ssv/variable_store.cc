#include "ssv/variable_store.h"

#include "core/serial/serialise.h"

namespace pdesmas::detail {

Key VariableStore::NextWrite(const Key& key) const {
  const auto next = versions_.upper_bound(key);
  return next == versions_.end() ? Key::Last() : next->first;
}

void VariableStore::Overwrite(Item /*item*/, Bytes image) {
  committed_.clear();
  committed_.Append(image);
}

Revision VariableStore::Write(const Key& key, Item /*item*/, Bytes image) {
  const auto [version, is_new] = versions_.try_emplace(key);
  replaced_ = std::exchange(version->second, Buffer(image));
  return {is_new ? Read(key) : replaced_.bytes(), version->second.bytes(), NextWrite(key)};
}

Revision VariableStore::Cancel(const Key& key, Item /*item*/) {
  replaced_ = std::move(versions_.at(key));
  versions_.erase(key);
  return {replaced_.bytes(), Read(key), NextWrite(key)};
}

void VariableStore::Export(CellIndex /*cell*/, Buffer& out) const {
  Encode(out, committed_);
  Encode(out, versions_);
}

void VariableStore::Import(CellIndex /*cell*/, Reader& in) {
  Decode(in, committed_);
  Decode(in, versions_);
}

void VariableStore::Collect(const Key& gvt) {
  const auto end = versions_.lower_bound(gvt);
  if (end == versions_.begin()) return;
  committed_ = std::move(std::prev(end)->second);
  versions_.erase(versions_.begin(), end);
}

}  // namespace pdesmas::detail

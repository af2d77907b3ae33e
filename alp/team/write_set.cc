#include "alp/team/write_set.h"

namespace pdesmas::detail {

void WriteSet::BeginBatch() {
  ++number_;
  for (const std::uint32_t bit : marked_) marks_[bit] = false;
  for (const Place& place : places_) chains_[place.chain] = 0;
  marked_.clear();
  places_.clear();
  stores_ = 0;
}

void WriteSet::AddItem(StoreId store, std::uint64_t item) {
  stores_ |= ReadSet::BitOf(store);
  const auto bit = static_cast<std::uint32_t>(BitOf(ReadSet::NameOf(store, item)));
  marks_[bit] = true;
  marked_.push_back(bit);
}

void WriteSet::AddPlace(StoreId store, const Coordinates& position) {
  if (!places_.empty() && places_.back().store == store && places_.back().position == position)
    return;
  stores_ |= ReadSet::BitOf(store);
  const std::uint32_t chain = ChainOf(store, plan_.placement.lattice(store).CellOf(position));
  places_.push_back({position, store, chain, chains_[chain]});
  chains_[chain] = static_cast<std::uint32_t>(places_.size());
}

void WriteSet::AddEntry(const RecordLayout& layout, AgentId agent, const Coordinates& position) {
  if (layout.space == nullptr || layout.deferred) return;
  if (layout.situated) AddPlace(layout.space_id, position);
  if (layout.roster) AddItem(*layout.roster, Raw(agent));
}

void WriteSet::Add(const Packet& write) {
  const StoreSpec& store = plan_.model.definition().store(write.store());
  if (store.deferred) return;
  const std::uint64_t item = write.item().name;
  AddItem(write.store(),
          store.type == StoreType::kLinks ? Raw(ArcWrite::Of(write.payload()).node) : item);
  if (store.type == StoreType::kField)
    AddPlace(write.store(), FieldStore::SiteAt(store.geometry, item));
}

bool WriteSet::Meets(const ReadSet::Range& range) const {
  const Lattice& lattice = plan_.placement.lattice(range.store);
  const auto is_inside = [&](const Place& place) {
    return place.store == range.store &&
           Geometry::Covers(range.region,
                            lattice.geometry().Offset(range.region.centre, place.position));
  };
  const Lattice::Cover cover = lattice.CoverOf(range.region);
  if (std::size_t{cover.xs.count} * cover.ys.count * cover.zs.count > 4 * places_.size())
    return std::ranges::any_of(places_, is_inside);
  bool meets = false;
  lattice.ForEachCell(cover, [&](CellIndex cell) {
    for (std::uint32_t at = chains_[ChainOf(range.store, cell)]; at != 0; at = places_[at - 1].next)
      meets |= is_inside(places_[at - 1]);
  });
  return meets;
}

std::optional<StoreId> WriteSet::FindPremature(const Reads& reads) const {
  if ((reads.stores & stores_) == 0) return std::nullopt;
  if (const std::uint64_t both = reads.whole_stores & stores_; both != 0)
    return static_cast<StoreId>(std::countr_zero(both));
  for (const std::uint64_t name : reads.items) {
    if (IsMarked(name)) return ReadSet::StoreIn(name);
  }
  for (const ReadSet::Range& range : reads.ranges) {
    if (Meets(range)) return range.store;
  }
  return std::nullopt;
}

}  // namespace pdesmas::detail

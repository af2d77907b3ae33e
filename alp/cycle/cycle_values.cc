// A cycle's reads and writes of variables and fields.
#include "alp/cycle/cycle.h"
#include "core/errors.h"
#include "core/text.h"
#include "ssv/field_store.h"

namespace pdesmas::detail {
namespace {

[[noreturn]] void RefuseSite(const StoreSpec& field, const Coordinates& site) {
  throw ModelError("the site " + field.geometry.Format(site) +
                   " is beyond the walls of the field " + Quoted(field.name));
}

// The whole numbers along one axis that can lie in the region, rising and each once.
std::vector<double> SitesAlong(const Geometry& geometry, const Region& region, std::size_t axis) {
  const auto side = static_cast<std::int64_t>(geometry.extent[axis]);
  const auto reach = static_cast<std::int64_t>(std::min(region.reach[axis], 0x1p33));
  std::int64_t first = static_cast<std::int64_t>(region.centre[axis]) - reach;
  std::int64_t last = first + 2 * reach;
  if (!geometry.torus || 2 * reach >= side) {
    first = geometry.torus ? 0 : std::max<std::int64_t>(first, 0);
    last = geometry.torus ? side - 1 : std::min(last, side - 1);
  }
  std::vector<double> sites;
  for (std::int64_t site = first; site <= last; ++site) {
    sites.push_back(static_cast<double>((site + side) % side));
  }
  std::ranges::sort(sites);
  return sites;
}

}  // namespace

// Until the cycle ends, its writes are in its list of effects and not in the store.
[[gnu::always_inline]] inline const Packet* Cycle::OwnWrite(StoreId store, Item item) {
  if ((stores_written_ & BitOf(store)) == 0 || definition_.store(store).deferred) return nullptr;
  return effects_.Find(Packet::Write(key(), store, item));
}

void Cycle::Write(StoreId store, Item item, Bytes value) {
  const Packet packet = Packet::Write(WriteKey(definition_.store(store).deferred), store, item);
  if (posts_directly_) {
    clp_.Submit(packet, value);
  } else {
    effects_.AddWrite(packet, value);
    stores_written_ |= BitOf(store);
  }
}

Bytes Cycle::ReadVariable(StoreId variable) {
  if (tracer_) tracer_->NoteRead(variable, 0);
  const Packet* own = OwnWrite(variable, {0, 0});
  return own != nullptr ? own->payload() : clp_.ReadVariable(variable, *reading_);
}

void Cycle::WriteVariable(StoreId variable, Bytes value) { Write(variable, {0, 0}, value); }

[[gnu::always_inline]] inline Item Cycle::SiteItem(StoreId field, const Coordinates& site) const {
  const Lattice& lattice = placement_.lattice(field);
  const Geometry& geometry = lattice.geometry();
  const auto item_at = [&](const Coordinates& inside) __attribute__((always_inline)) {
    // Only history and ownership go by cells.
    return Item{posts_directly_ ? 0 : lattice.CellOf(inside),
                FieldStore::SiteIndex(geometry, inside)};
  };
  if (geometry.Inside(site)) [[likely]] {
    return item_at(site);
  }
  if (!geometry.torus) RefuseSite(definition_.store(field), site);
  return item_at(geometry.Confined(site));
}

const std::byte* Cycle::ReadSite(StoreId field, const Coordinates& site) {
  const Item item = SiteItem(field, site);
  stores_read_[agent_->head.address.kind] |= BitOf(field);
  if (tracer_) tracer_->NoteRead(field, item.name);
  const Packet* own = OwnWrite(field, item);
  return own != nullptr ? own->payload().data() : clp_.ReadSite(field, item, *reading_);
}

void Cycle::WriteSite(StoreId field, const Coordinates& site, Bytes value) {
  Write(field, SiteItem(field, site), value);
}

std::vector<Coordinates> Cycle::SitesIn(StoreId field, const Region& region) {
  const Geometry& geometry = definition_.store(field).geometry;
  const Region checked = CheckedRegion(geometry, region);
  const std::vector<double> xs = SitesAlong(geometry, checked, 0);
  const std::vector<double> ys = SitesAlong(geometry, checked, 1);
  std::vector<Coordinates> sites;
  for (const double z : SitesAlong(geometry, checked, 2)) {
    for (const double y : ys) {
      for (const double x : xs) {
        const Coordinates site{x, y, z};
        if (Geometry::Covers(checked, geometry.Offset(checked.centre, site))) sites.push_back(site);
      }
    }
  }
  return sites;
}

}  // namespace pdesmas::detail

// A cycle's reads and writes of variables and fields.
#include "alp/cycle/cycle.h"
#include "alp/fields/site_sums.h"

namespace pdesmas::detail {

[[gnu::always_inline]] inline void Cycle::Write(StoreId store, Item item, Bytes value) {
  const Packet packet = Packet::Write(WriteKey(key, definition.store(store).deferred), store, item);
  if (lists_effects_) {
    effects_.AddWrite(packet, value);
    stores_written_ |= ReadSet::BitOf(store);
    unfinished = true;
  } else {
    parts_.WriteFinal(packet, value);
  }
}

Bytes Cycle::ReadVariable(StoreId variable) {
  NoteItemRead(variable, 0);
  const Packet* written = OwnWrite(variable, {0, 0});
  return written != nullptr ? written->payload() : parts_.reader.ReadVariable(variable, *reading_);
}

void Cycle::WriteVariable(StoreId variable, Bytes value) {
  if (bounded_) parts_.reach.OnWrite(kind_, start, variable, {});
  RequireWithinLimit("a variable's value", value);
  Write(variable, {0, 0}, value);
}

[[gnu::always_inline]] inline Item Cycle::ItemAt(StoreId field, const Coordinates& inside) const {
  const Lattice& lattice = parts_.placement.lattice(field);
  return {lattice.CellOf(inside), FieldStore::SiteIndex(lattice.geometry(), inside)};
}

const std::byte* Cycle::ReadSite(StoreId field, const Coordinates& site) {
  const Coordinates inside = SiteInside(definition.store(field), site);
  if (bounded_) parts_.reach.OnRead(kind_, start, field, {inside});
  const Item item = ItemAt(field, inside);
  parts_.patterns.stores[kind_] |= ReadSet::BitOf(field);
  NoteItemRead(field, item.name);
  const Packet* written = OwnWrite(field, item);
  return written != nullptr ? written->payload().data()
                            : parts_.reader.ReadSite(field, item, *reading_);
}

void Cycle::WriteSite(StoreId field, const Coordinates& site, Bytes value) {
  const Coordinates inside = SiteInside(definition.store(field), site);
  if (bounded_) parts_.reach.OnWrite(kind_, start, field, inside);
  Write(field, ItemAt(field, inside), value);
}

void Cycle::AddToSite(StoreId field, const Coordinates& site, double amount) {
  Packet packet = Packet::Addend(key, outputs_++);
  Emit(packet, BytesOf(Addend::For(definition, field, site, amount)));
}

}  // namespace pdesmas::detail

#include "clp/owned_values.h"

namespace pdesmas::detail {
namespace {

// An arc does not align its state.
void VisitLinkStates(const Shard& network, const Key& key, const VisitValues& visit, Part part) {
  constexpr std::size_t kLinksInABatch = 1024;
  const std::size_t size = network.spec.value_size;
  Buffer states;
  states.Extend(kLinksInABatch * size + 1);
  std::size_t count = 0;
  VisitLinksOfCells(network, key, part.Of(network.owned),
                    [&](AgentId /*from*/, const std::byte* arc) {
                      CopyBytes(states.data() + count * size, {ArcLayout::State(arc), size});
                      if (++count == kLinksInABatch)
                        visit(states.data(), std::exchange(count, 0), size);
                    });
  visit(states.data(), count, size);
}

}  // namespace

void FillField(const Shard& field, Key stream, Part part) {
  for (const CellIndex cell : part.Of(field.owned)) {
    field.field().ForEachRow(cell, [&](Coordinates site, std::uint64_t index, std::size_t count) {
      for (; count > 0; --count, ++index, ++site[0]) {
        stream.agent = AgentId{index};
        Random random(stream);
        field.spec.fill(site, random, field.field().Present(index));
      }
    });
  }
}

// A saved row lies in one cell, unless another release has cut the field differently.
void RestoreRow(const Shard& field, std::uint64_t first, Bytes values) {
  const auto cell_of = [&](std::uint64_t index) {
    return field.lattice.CellOf(FieldStore::SiteAt(field.spec.geometry, index));
  };
  const std::size_t count = values.size() / field.spec.value_size;
  const auto width = static_cast<std::uint64_t>(field.spec.geometry.extent[0]);
  if (count > 1 &&
      (first % width + count > width || cell_of(first) != cell_of(first + count - 1))) {
    const std::size_t half = count / 2 * field.spec.value_size;
    RestoreRow(field, first, values.first(half));
    RestoreRow(field, first + count / 2, values.subspan(half));
  } else if (count > 0 && field.Owns(cell_of(first))) {
    CopyBytes(field.field().Present(first), values);
  }
}

void VisitOwnedValues(const Shard& shard, const Key& key, const VisitValues& visit, Part part) {
  if (shard.spec.type == StoreType::kField) {
    const std::size_t size = shard.spec.value_size;
    VisitOwnedRows(
        shard, key,
        [&](const Coordinates& /*site*/, Bytes values) {
          visit(values.data(), values.size() / size, size);
        },
        kCellsInARow, part);
  } else if (shard.spec.type == StoreType::kLinks) {
    VisitLinkStates(shard, key, visit, part);
  } else if (!part.Of(shard.owned).empty()) {
    const Bytes value = shard.variable().Read(key);
    visit(value.data(), 1, value.size());
  }
}

void VisitOwnedRows(const Shard& field, const Key& key, const VisitRow& visit, CellIndex most_cells,
                    Part part) {
  const FieldStore& store = field.field();
  const bool present = store.IsPresent(key);
  Buffer past;
  field.ForEachOwnedRun(most_cells - 1, part, [&](CellIndex first, CellIndex more) {
    past.clear();
    if (!present) store.CopyCells(key, first, more, past);
    Reader rows(past.bytes());
    const auto each = [&](const Coordinates& site, std::uint64_t index, std::size_t count) {
      const std::size_t size = count * field.spec.value_size;
      visit(site, present ? Bytes(store.Present(index), size) : rows.Take(size));
    };
    store.ForEachRow(first, each, more);
  });
}

void VisitLinksOfCells(const Shard& network, const Key& key, std::span<const CellIndex> cells,
                       const VisitLink& visit) {
  const std::size_t stride = network.links().layout().size();
  network.links().ForEachList(key, cells, [&](AgentId node, Bytes arcs) {
    for (std::size_t at = 0; at < arcs.size(); at += stride) {
      const ArcEnd end = ArcLayout::End(&arcs[at]);
      if (network.spec.directed ? !IsIncoming(end) : node < OtherAt(end)) visit(node, &arcs[at]);
    }
  });
}

void VisitOwnedLinks(const Shard& network, const Key& key, const VisitLink& visit) {
  VisitLinksOfCells(network, key, network.owned, visit);
}

const std::byte* OwnedSite(const Shard& field, const Key& key, const Coordinates& site) {
  const Item item{field.lattice.CellOf(site), FieldStore::SiteIndex(field.spec.geometry, site)};
  return field.Owns(item.cell) ? field.field().Read(key, item) : nullptr;
}

void AddOwnedValues(const Shard& shard, std::size_t number, Digest& digest, Part part) {
  if (shard.spec.type == StoreType::kLinks) {
    return shard.links().ForEachList(
        Key::Last(), part.Of(shard.owned),
        [&](AgentId node, Bytes arcs) { digest.Add(number, Raw(node), arcs); });
  }
  for (const CellIndex cell : part.Of(shard.owned)) {
    if (shard.spec.type == StoreType::kVariable) {
      digest.Add(number, 0, shard.variable().Read(Key::Last()));
    } else if (shard.spec.type == StoreType::kField) {
      shard.field().ForEachRow(
          cell, [&](const Coordinates&, std::uint64_t first, std::size_t count) {
            for (std::uint64_t site = first; site < first + count; ++site)
              digest.Add(number, site, {shard.field().Present(site), shard.spec.value_size});
          });
    }
  }
}

}  // namespace pdesmas::detail

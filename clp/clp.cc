// A CLP's set-up, and what it reports of its own cells.
#include "clp/clp.h"

#include "ssv/field_store.h"
#include "ssv/variable_store.h"

namespace pdesmas::detail {
namespace {

// How many cells ahead a walk in cell order prefetches.
constexpr CellIndex kCellLead = 12;
constexpr CellIndex kCellsInABatch = 64;
constexpr std::size_t kBatchBytes = 8192;

}  // namespace

Clp::Clp(std::span<const StoreSpec> stores, const Placement& placement, const ClpOptions& options,
         History& history, Messenger& messenger, Throttle& throttle, MechanismCounts& mechanisms,
         TimeAccount& time_account, Partition::Rebuild rebuild)
    : store_count_(stores.size()),
      placement_(placement),
      throttle_(throttle),
      mechanisms_(mechanisms),
      time_account_(time_account),
      self_(messenger.self()),
      sequential_(messenger.workers() == 1),
      order_(options.order),
      repack_from_entries_per_cell_(options.thresholds.repack_from_entries_per_cell),
      partition_(stores, placement, history, messenger, options.thresholds, mechanisms,
                 time_account, std::move(rebuild)) {
  if (const auto filters = AvailableFilters(); options.vector_filter && !filters.empty())
    vector_filter_ = filters.back();
  for (std::size_t i = 0; i < stores.size(); ++i) {
    if (stores[i].type == StoreType::kField && options.fills_fields)
      FillField(static_cast<StoreId>(i), options.seed);
  }
}

void Clp::FillField(StoreId store, std::uint64_t seed) {
  const Partition::Shard& shard = partition_[store];
  const auto& field = static_cast<const FieldStore&>(*shard.store);
  Key stream = OriginKey(seed, 1 + std::uint64_t{Raw(store)});
  for (const CellIndex cell : shard.owned) {
    field.ForEachRow(cell, [&](Coordinates site, std::uint64_t index, std::size_t count) {
      for (; count > 0; --count, ++index, ++site[0]) {
        stream.agent = AgentId{index};
        Random random(stream);
        shard.spec.fill(site, random, field.Present(index));
      }
    });
  }
}

void Clp::VisitOwned(StoreId store, const Key& key, const VisitValues& visit) {
  Partition::Shard& shard = partition_[store];
  if (shard.spec.type == StoreType::kField) {
    VisitField(store, key, visit);
  } else if (shard.spec.type != StoreType::kVariable) {
    PrepareToSample(shard, key);
    VisitEntries(store, key, visit);
  } else if (!shard.owned.empty()) {
    const Bytes value = static_cast<const VariableStore&>(*shard.store).Read(key);
    visit(value.data(), 1, value.size());
  }
}

void Clp::PrepareToSample(Partition::Shard& space, const Key& key) {
  if (sequential_) space.backlog.NoteRead();
  partition_.ApplyBacklog(space, key, key);
}

void Clp::VisitOwnedEntries(StoreId space, const Key& key,
                            const std::function<void(Bytes entry)>& visit) {
  PrepareToSample(partition_[space], key);
  const std::size_t size = entries(space).layout().size();
  for (const CellIndex cell : partition_[space].owned) {
    sample_scratch_.Reset();
    const Block block = entries(space).Read(key, cell, sample_scratch_);
    for (std::size_t i = 0; i < block.count; ++i) visit({block.data + i * size, size});
  }
}

const std::byte* Clp::OwnedSite(StoreId store, const Key& key, const Coordinates& site) const {
  const Lattice& lattice = partition_[store].lattice;
  const Item item{lattice.CellOf(site), FieldStore::SiteIndex(lattice.geometry(), site)};
  return Owns(store, item.cell) ? field(store).Read(key, item) : nullptr;
}

void Clp::VisitOwnedRows(
    StoreId store, const Key& key,
    const std::function<void(std::uint64_t first, Bytes values)>& visit) const {
  Buffer values;
  for (const CellIndex cell : partition_[store].owned) {
    values.clear();
    field(store).CopyCells(key, cell, 0, values);
    Reader rows(values.bytes());
    field(store).ForEachRow(cell, [&](const Coordinates&, std::uint64_t first, std::size_t count) {
      visit(first, rows.Take(count * partition_[store].spec.value_size));
    });
  }
}

void Clp::RestoreVariable(StoreId store, Bytes value) {
  if (Owns(store, 0)) partition_[store].store->Overwrite({}, value);
}

// A saved row lies in one cell, unless another release has cut the field differently.
void Clp::RestoreRow(StoreId store, std::uint64_t first, Bytes values) {
  const Partition::Shard& shard = partition_[store];
  const auto cell_of = [&](std::uint64_t index) {
    return shard.lattice.CellOf(FieldStore::SiteAt(shard.spec.geometry, index));
  };
  const std::size_t count = values.size() / shard.spec.value_size;
  const auto width = static_cast<std::uint64_t>(shard.spec.geometry.extent[0]);
  if (count > 1 &&
      (first % width + count > width || cell_of(first) != cell_of(first + count - 1))) {
    const std::size_t half = count / 2 * shard.spec.value_size;
    RestoreRow(store, first, values.first(half));
    RestoreRow(store, first + count / 2, values.subspan(half));
  } else if (count > 0 && shard.Owns(cell_of(first))) {
    CopyBytes(field(store).Present(first), values);
  }
}

// Cells that are adjacent along x are visited together, so that memory is read in long rows.
void Clp::VisitField(StoreId store, const Key& key, const VisitValues& visit) const {
  const Partition::Shard& shard = partition_[store];
  Buffer values;
  for (std::size_t i = 0; i < shard.owned.size(); ++i) {
    const CellIndex first = shard.owned[i];
    CellIndex more = 0;
    for (; more < kCellsInABatch && i + 1 < shard.owned.size() &&
           shard.owned[i + 1] == first + more + 1 &&
           shard.owned[i + 1] % shard.lattice.row_length() != 0;
         ++i)
      ++more;
    if (field(store).IsPresent(key)) {
      const auto in_place = [&](const Coordinates&, std::uint64_t site, std::size_t count) {
        visit(field(store).Present(site), count, shard.spec.value_size);
      };
      field(store).ForEachRow(first, in_place, more);
      continue;
    }
    values.clear();
    field(store).CopyCells(key, first, more, values);
    visit(values.data(), values.size() / shard.spec.value_size, shard.spec.value_size);
  }
}

// A call of `visit` for each cell would cost more than the sums themselves. So adjacent packed
// cells are passed as one array, and the public states in other cells are copied into batches.
void Clp::VisitEntries(StoreId store, const Key& key, const VisitValues& visit) {
  const Partition::Shard& shard = partition_[store];
  const EntryStore& space = entries(store);
  const EntryLayout layout = space.layout();
  const std::size_t size = Padded(layout.state_size());
  Buffer states;
  states.Extend(kBatchBytes);
  states.clear();
  std::size_t copied = 0;
  Block stretch;
  for (const CellIndex cell : shard.owned) {
    sample_scratch_.Reset();
    const Block block = space.Read(key, cell, sample_scratch_);
    if (!block.packed()) {
      if (size > 0) space.PrefetchBlock<6>(std::min(cell + kCellLead, shard.lattice.size() - 1));
      for (std::size_t i = 0; size > 0 && i < block.count; ++i)
        CopyPadded(states.Extend(size), block.data + i * layout.size() + layout.state_offset(),
                   size);
      copied += block.count;
    } else if (block.capacity == stretch.capacity + stretch.count) {
      stretch.count += block.count;
    } else if (const Block done = std::exchange(stretch, block); done.count > 0) {
      visit(done.data + layout.state_offset(), done.count, layout.size());
    }
    if (states.size() < kBatchBytes) continue;
    visit(states.data(), std::exchange(copied, 0), size);
    states.clear();
  }
  visit(states.data(), copied, size);
  if (stretch.count > 0) visit(stretch.data + layout.state_offset(), stretch.count, layout.size());
}

// Spaces are left out: an agent's entry is hashed with the agent.
void Clp::AddOwnedTo(Digest& digest) const {
  for (std::size_t i = 0; i < store_count_; ++i) {
    const Partition::Shard& shard = partition_[static_cast<StoreId>(i)];
    for (const CellIndex cell : shard.owned) {
      if (shard.spec.type == StoreType::kVariable) {
        digest.Add(i, 0, static_cast<const VariableStore&>(*shard.store).Read(Key::Last()));
      } else if (shard.spec.type == StoreType::kField) {
        const auto& field = static_cast<const FieldStore&>(*shard.store);
        field.ForEachRow(cell, [&](const Coordinates&, std::uint64_t first, std::size_t count) {
          for (std::uint64_t site = first; site < first + count; ++site) {
            digest.Add(i, site, {field.Present(site), shard.spec.value_size});
          }
        });
      }
    }
  }
}

std::vector<Contention> Clp::contention() const {
  std::vector<Contention> all(store_count_);
  for (std::size_t i = 0; i < store_count_; ++i)
    all[i] = partition_[static_cast<StoreId>(i)].contention;
  return all;
}

void Clp::Collect(const Key& gvt) {
  partition_.Commit(gvt);
  for (std::size_t i = 0; i < store_count_; ++i) {
    partition_[static_cast<StoreId>(i)].store->Collect(gvt);
  }
}

}  // namespace pdesmas::detail

// A CLP's set-up, and what it reports of its own cells.
#include "clp/clp.h"

#include "ssv/field_store.h"
#include "ssv/variable_store.h"

namespace pdesmas::detail {
namespace {

// How many cells ahead a walk in cell order prefetches.
constexpr CellIndex kCellLead = 12;
constexpr std::size_t kBatchBytes = 8192;

}  // namespace

Clp::Clp(std::span<const StoreSpec> stores, const Placement& placement, const ClpOptions& options,
         History& history, Courier& courier, Throttle& throttle)
    : store_count_(stores.size()),
      placement_(placement),
      throttle_(throttle),
      self_(courier.self()),
      alone_(courier.workers() == 1),
      order_(options.order),

      holdings_(stores, placement, history, courier) {
  if (const auto filters = AvailableFilters(); options.vector_filter && !filters.empty())
    vector_filter_ = filters.back();
  for (std::size_t i = 0; i < stores.size(); ++i) {
    if (stores[i].type == StoreType::kField) FillField(static_cast<StoreId>(i), options.seed);
  }
}

void Clp::FillField(StoreId store, std::uint64_t seed) {
  const Holdings::Shard& shard = holdings_[store];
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

// Values go out in batches, as a call for each cell would cost more than the sums.
void Clp::VisitOwned(StoreId store, const Key& key, const VisitValues& visit) {
  const Holdings::Shard& shard = holdings_[store];
  if (shard.spec.type == StoreType::kVariable) {
    const Bytes value = static_cast<const VariableStore&>(*shard.store).Read(key);
    if (!shard.owned.empty()) visit(value.data(), 1, value.size());
    return;
  }
  const bool field = shard.spec.type == StoreType::kField;
  const std::size_t stride = field ? shard.spec.value_size : Padded(shard.spec.value_size);
  Buffer values;
  values.Extend(kBatchBytes);
  values.clear();
  Arena scratch;
  std::size_t count = 0;
  for (const CellIndex cell : shard.owned) {
    if (field) {
      static_cast<const FieldStore&>(*shard.store).CopyCell(key, cell, values);
      count = values.size() / stride;
    } else {
      if (stride > 0)
        entries(store).PrefetchBlock<6>(std::min(cell + kCellLead, shard.lattice.size() - 1));
      count += entries(store).CopyStates(key, cell, scratch, values);
    }
    if (values.size() < kBatchBytes && cell != shard.owned.back()) continue;
    visit(values.data(), std::exchange(count, 0), stride);
    values.clear();
    scratch.Reset();
  }
}

// Spaces are left out: an agent's entry is hashed with the agent.
void Clp::AddOwnedTo(Digest& digest) const {
  for (std::size_t i = 0; i < store_count_; ++i) {
    const Holdings::Shard& shard = holdings_[static_cast<StoreId>(i)];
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

void Clp::Collect(const Key& gvt) {
  for (std::size_t i = 0; i < store_count_; ++i) {
    holdings_[static_cast<StoreId>(i)].store->Collect(gvt);
  }
}

}  // namespace pdesmas::detail

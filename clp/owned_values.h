// The variables, fields and links that one worker owns, as set-up, samples and checkpoints see
// them. Entries of spaces are taken from the agents' records instead.
#pragma once

#include <functional>

#include "clp/shard.h"
#include "core/serial/digest.h"

namespace pdesmas::detail {

using VisitValues =
    std::function<void(const std::byte* first, std::size_t count, std::size_t stride)>;

// Gives the sites their starting values. Each site's random stream is `stream` with its index.
void FillField(const Shard& field, Key stream, Part part);

// Before the run starts, sets the sites from the index `first` on, where the worker owns them.
void RestoreRow(const Shard& field, std::uint64_t first, Bytes values);

// Visits a variable's value, a field's values or links' states, as a read at `key` sees them.
void VisitOwnedValues(const Shard& shard, const Key& key, const VisitValues& visit, Part part = {});
// Visits a field's sites likewise, in rows along x that span up to `most_cells`. Each row comes
// with its first site.
inline constexpr CellIndex kCellsInARow = 256;
using VisitRow = std::function<void(const Coordinates& site, Bytes values)>;
void VisitOwnedRows(const Shard& field, const Key& key, const VisitRow& visit,
                    CellIndex most_cells = kCellsInARow, Part part = {});
// Visits each link once: at its tail if it is directed, and otherwise at its lesser id.
using VisitLink = std::function<void(AgentId from, const std::byte* arc)>;
void VisitOwnedLinks(const Shard& network, const Key& key, const VisitLink& visit);
void VisitLinksOfCells(const Shard& network, const Key& key, std::span<const CellIndex> cells,
                       const VisitLink& visit);
// Null if another worker owns the site.
const std::byte* OwnedSite(const Shard& field, const Key& key, const Coordinates& site);

void AddOwnedValues(const Shard& shard, std::size_t number, Digest& digest, Part part);

}  // namespace pdesmas::detail

#include "alp/fields/site_sums.h"

#include <cmath>
#include <string>
#include <vector>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// A field has fewer sites than this many bits can count.
constexpr int kSiteBits = 46;

StoreId FieldOfPlace(std::uint64_t place) { return static_cast<StoreId>(place >> kSiteBits); }

Item ItemOfPlace(const Shard& field, std::uint64_t place) {
  const std::uint64_t site = place % (std::uint64_t{1} << kSiteBits);
  return {field.lattice.CellOf(FieldStore::SiteAt(field.spec.geometry, site)), site};
}

// Knuth's TwoSum: adds to `sum`, and returns the rounding error.
double AddWithError(double& sum, double term) {
  const double before = std::exchange(sum, sum + term);
  const double taken = sum - before;
  return (before - (sum - taken)) + (term - taken);
}

double RoundedSum(double value, std::span<const double> parts) {
  if (parts.size() == 1) return value + parts[0];
  ExactSum sum;
  sum.Add(value);
  for (const double part : parts) sum.Add(part);
  return sum.Total();
}

// Adds to the number in `value`. Returns false if the result does not fit its type.
bool AddToNumber(const Column& type, std::span<const double> parts, std::byte* value) {
  if (type.type == Column::Type::kReal) {
    const double sum = RoundedSum(ColumnValue(type, value), parts);
    if (std::isfinite(sum) && !ColumnHolds(type, sum)) return false;
    if (type.size == sizeof(float)) {
      CopyBytes(value, BytesOf(static_cast<float>(sum)));
    } else {
      CopyBytes(value, BytesOf(sum));
    }
    return true;
  }
  const __int128_t range = __int128_t{1} << 8 * type.size;
  const __int128_t least = type.type == Column::Type::kSigned ? -range / 2 : 0;
  __int128_t sum = 0;
  std::memcpy(&sum, value, type.size);
  if (sum >= least + range) sum -= range;
  for (const double part : parts) sum += static_cast<__int128_t>(part);
  std::memcpy(value, &sum, type.size);
  return sum >= least && sum < least + range;
}

}  // namespace

Addend Addend::For(const Definition& definition, StoreId field, const Coordinates& site,
                   double amount) {
  const StoreSpec& spec = definition.store(field);
  if (!std::isfinite(amount))
    throw ModelError("cannot add " + FormatNumber(amount) + " to the field " + Quoted(spec.name));
  return {std::uint64_t{Raw(field)} << kSiteBits |
              FieldStore::SiteIndex(spec.geometry, SiteInside(spec, site)),
          amount};
}

void SiteSums::Sums::Add(std::uint64_t place, double amount) {
  // No run has enough smaller amounts to make a Pair overflow.
  constexpr double kLargestInAPair = 1e280;
  Pair& pair = pairs[place];
  const double rest = std::abs(amount) <= kLargestInAPair
                          ? AddWithError(pair.low, AddWithError(pair.high, amount))
                          : amount;
  if (rest != 0) rests[place].Add(rest);
}

// The parts depend only on the sum. A sum of 0 has none, and is not visited.
template <class Visit>
void SiteSums::Sums::ForEach(Visit visit) const {
  for (auto [place, pair] : pairs) {
    if (const auto rest = rests.find(place); rest != rests.end()) {
      ExactSum sum = rest->second;
      sum.Add(pair.high);
      sum.Add(pair.low);
      if (const std::vector<double> parts = sum.Parts(); !parts.empty()) visit(place, parts);
      continue;
    }
    const double error = AddWithError(pair.high, pair.low);
    const std::array parts{pair.high, error};
    if (pair.high != 0) visit(place, std::span(parts).first(error != 0 ? 2 : 1));
  }
}

void SiteSums::Open(const Key& cycle) {
  open_instant_ = cycle.InstantStart();
  const auto [sums, is_new] = pending_.try_emplace(open_instant_);
  open_ = &sums->second;
  if (!is_new) return;
  open_->sent = parts_.partition.sequential();
  open_->pairs.reserve(std::exchange(last_size_, 0));
  FindNext();
}

void SiteSums::FindNext() {
  const auto first = pending_.begin();
  next_ = first == pending_.end() ? Key::Last()
                                  : first->first.Step(Lane::kSiteSums, first->second.sent ? 1 : 0);
}

void SiteSums::Receive(const Packet& packet) {
  for (Reader in(packet.payload()); !in.done();)
    Add(packet.key, LoadAs<Addend>(in.Take(sizeof(Addend)).data()));
}

void SiteSums::SendToOwners(Sums& sums) {
  std::map<WorkerId, Buffer> by_owner;
  std::vector<std::uint64_t> places;
  sums.ForEach([&](std::uint64_t place, std::span<const double> parts) {
    const Shard& field = parts_.partition[FieldOfPlace(place)];
    const CellIndex cell = ItemOfPlace(field, place).cell;
    if (field.Owns(cell)) return;
    places.push_back(place);
    Buffer& addends = by_owner[parts_.partition.Owner(FieldOfPlace(place), cell)];
    for (const double part : parts) addends.Append(BytesOf(Addend{place, part}));
  });
  for (const std::uint64_t place : places) {
    sums.pairs[place] = {};
    sums.rests.erase(place);
  }
  for (const auto& [owner, addends] : by_owner) {
    parts_.mechanisms.Count(Mechanism::kSiteSumsSent);
    parts_.messenger.Send(owner, Packet::ForField(PacketType::kSiteSums, next_), addends.bytes());
  }
}

// If later cycles have run, the sums are ordinary late writes, which roll back premature reads.
template <class Overflow>
void SiteSums::Apply(const Sums& sums, const Key& key, bool unseen, Overflow overflow) {
  Partition& partition = parts_.partition;
  std::vector<std::byte> value(sizeof(double));
  sums.ForEach([&](std::uint64_t place, std::span<const double> parts) {
    const StoreId store = FieldOfPlace(place);
    const Shard& field = partition[store];
    const Item item = ItemOfPlace(field, place);
    const Bytes image(value.data(), field.spec.value_size);
    std::memcpy(value.data(), field.field().Read(key, item), image.size());
    if (!AddToNumber(field.spec.columns.front(), parts, value.data())) {
      overflow(place,
               "what is added to the site " +
                   field.spec.geometry.Format(FieldStore::SiteAt(field.spec.geometry, item.name)) +
                   " of the field " + Quoted(field.spec.name) + " at time " +
                   FormatNumber(key.time.value) + " overflows it");
    } else if (unseen && field.IsPrivate(item.cell) && field.field().IsPresent(key, item.cell)) {
      field.field().Overwrite(item, image);
    } else {
      partition.Route(Packet::Write(key, store, item).From(partition.self()), image);
    }
  });
}

void SiteSums::TakeStep(bool unseen) {
  Sums& sums = pending_.begin()->second;
  if (!std::exchange(sums.sent, true)) {
    SendToOwners(sums);
  } else {
    parts_.mechanisms.Count(unseen ? Mechanism::kSiteSums : Mechanism::kLateSiteSums);
    Apply(sums, next_, unseen, [&](std::uint64_t place, const std::string& text) {
      parts_.output.Add(Packet::Failure({next_.time, next_.stage, 0, AgentId{place}}),
                        std::as_bytes(std::span(text)));
    });
    last_size_ = sums.pairs.size();
    pending_.erase(pending_.begin());
    open_ = nullptr;
  }
  FindNext();
}

void SiteSums::ApplyAtOnce() {
  for (const auto& [instant, sums] : std::exchange(pending_, {}))
    Apply(sums, instant, true,
          [](std::uint64_t, const std::string& text) { throw ModelError(text); });
  open_ = nullptr;
  FindNext();
}

}  // namespace pdesmas::detail

#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "core/threads/team.h"
#include "timewarp/distribution_sort.h"
#include "timewarp/ticket.h"

namespace pdesmas::detail {

// Sorts tickets by their tie-breaks. These are uniform, so a counting sort on their top bits leaves
// next to nothing to do.
class TicketSorter {
 public:
  explicit TicketSorter(Team& team) : team_(team) {}

  // `before` orders two tickets with one tie-break. The result is in `sorted`, whose old contents
  // are lost. `visit` gets each part of it while that is in the cache, on one thread in turn.
  template <class Before, class Visit>
  void Sort(std::span<const Ticket> tickets, std::span<Ticket> sorted, const Before& before,
            Visit visit, std::uint32_t threads = 1) {
    if (scratch_.size() < threads) scratch_.resize(threads);
    // Many tickets are first cut into parts that fit the cache.
    const int bits = std::clamp(BitsFor(tickets.size()) - kBitsInAPart, 0, kMostPartBits);
    if (bits == 0) return visit(SortPart(tickets, sorted.data(), 0, before, scratch_[0].bins));
    const auto on_each = [&](const auto& job) {
      team_.Run(threads, threads, [&](Part part) { job(part, scratch_[part.index]); });
    };
    on_each([&](Part part, Scratch& own) { Count(part.Of(tickets), 0, bits, own.parts); });
    std::uint32_t start = 0;
    for (std::size_t bin = 0; bin < std::size_t{1} << bits; ++bin) {
      for (Scratch& own : std::span(scratch_).first(threads))
        start += std::exchange(own.parts[bin], start);
    }
    on_each([&](Part part, Scratch& own) {
      Distribute(part.Of(tickets), sorted.data(), 0, bits, own.parts.data());
    });
    const Bins& ends = scratch_[threads - 1].parts;
    on_each([&](Part part, Scratch& own) {
      for (std::size_t bin = part.First(ends.size()); bin < part.End(ends.size()); ++bin) {
        Ticket* const first = sorted.data() + (bin > 0 ? ends[bin - 1] : 0);
        own.copy.assign(first, sorted.data() + ends[bin]);
        visit(SortPart(own.copy, first, bits, before, own.bins));
      }
    });
  }

 private:
  using Bins = std::vector<std::uint32_t>;
  struct alignas(kApart) Scratch {
    Bins parts;
    Bins bins;
    std::vector<Ticket> copy;
  };

  static constexpr int kBitsInAPart = 11;
  static constexpr int kMostPartBits = 12;
  static int BitsFor(std::size_t count) { return static_cast<int>(std::bit_width(count | 1)); }

  // The tickets agree in their top `skipped` bits.
  template <class Before>
  static std::span<const Ticket> SortPart(std::span<const Ticket> part, Ticket* to, int skipped,
                                          const Before& before, Bins& bins) {
    const int bits = BitsFor(part.size()) + 1;
    Count(part, skipped, bits, bins);
    std::uint32_t start = 0;
#pragma GCC unroll 4
    for (std::uint32_t& bin : bins) start += std::exchange(bin, start);
    Distribute(part, to, skipped, bits, bins.data());
    InsertionSort<&Ticket::tie>(std::span(to, part.size()), before);
    return {to, part.size()};
  }

  // A ticket's bin is given by the `bits` that follow the top `skipped` ones.
  static std::size_t BinOf(const Ticket& ticket, int skipped, int bits) {
    return ticket.tie >> (64 - skipped - bits) & ((std::size_t{1} << bits) - 1);
  }
  static void Count(std::span<const Ticket> tickets, int skipped, int bits, Bins& bins) {
    bins.assign(std::size_t{1} << bits, 0);
    std::uint32_t* const counts = bins.data();
#pragma GCC unroll 4
    for (const Ticket& ticket : tickets) ++counts[BinOf(ticket, skipped, bits)];
  }
  static void Distribute(std::span<const Ticket> from, Ticket* to, int skipped, int bits,
                         std::uint32_t* starts) {
#pragma GCC unroll 4
    for (const Ticket& ticket : from) to[starts[BinOf(ticket, skipped, bits)]++] = ticket;
  }

  Team& team_;
  std::vector<Scratch> scratch_;
};

}  // namespace pdesmas::detail

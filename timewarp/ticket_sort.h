#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "timewarp/distribution_sort.h"
#include "timewarp/ticket.h"

namespace pdesmas::detail {

// Sorts tickets by their tie-breaks. These are uniform, so a counting sort on their top bits leaves
// next to nothing to do.
class TicketSorter {
 public:
  // `before` orders two tickets with one tie-break. The result is in `sorted`, whose old contents
  // are lost. `visit` gets each part of it in turn, while that is in the cache.
  template <class Before, class Visit>
  void Sort(std::span<const Ticket> tickets, std::span<Ticket> sorted, const Before& before,
            Visit visit) {
    // Many tickets are first cut into parts that fit the cache.
    const int part_bits = std::clamp(BitsFor(tickets.size()) - kBitsInAPart, 0, kMostPartBits);
    if (part_bits == 0) return visit(SortPart(tickets, sorted.data(), 0, before));
    Distribute(tickets, sorted.data(), 0, part_bits, part_ends_);
    std::uint32_t start = 0;
    for (const std::uint32_t end : part_ends_) {
      part_.assign(sorted.begin() + start, sorted.begin() + end);
      visit(SortPart(part_, sorted.data() + std::exchange(start, end), part_bits, before));
    }
  }

 private:
  static constexpr int kBitsInAPart = 11;

  static constexpr int kMostPartBits = 12;
  static int BitsFor(std::size_t count) { return static_cast<int>(std::bit_width(count | 1)); }

  // The tickets agree in their top `skipped` bits.
  template <class Before>
  std::span<const Ticket> SortPart(std::span<const Ticket> part, Ticket* to, int skipped,
                                   const Before& before) {
    Distribute(part, to, skipped, BitsFor(part.size()) + 1, ends_);
    InsertionSort<&Ticket::tie>(std::span(to, part.size()), before);
    return {to, part.size()};
  }

  // Copies the tickets in the order of the `bits` that follow the top `skipped` ones.
  static void Distribute(std::span<const Ticket> from, Ticket* to, int skipped, int bits,
                         std::vector<std::uint32_t>& ends) {
    ends.assign(std::size_t{1} << bits, 0);
    std::uint32_t* const bins = ends.data();
    const auto bin_of = [shift = 64 - skipped - bits, mask = ends.size() - 1](
                            const Ticket& ticket) { return ticket.tie >> shift & mask; };

#pragma GCC unroll 4
    for (const Ticket& ticket : from) ++bins[bin_of(ticket)];
    std::uint32_t start = 0;

#pragma GCC unroll 4
    for (std::uint32_t& end : ends) start += std::exchange(end, start);

#pragma GCC unroll 4
    for (const Ticket& ticket : from) to[bins[bin_of(ticket)]++] = ticket;
  }

  std::vector<Ticket> part_;
  std::vector<std::uint32_t> part_ends_;
  std::vector<std::uint32_t> ends_;
};

}  // namespace pdesmas::detail

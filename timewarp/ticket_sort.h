#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "timewarp/ticket.h"

namespace pdesmas::detail {

// Sorts tickets by their tie-breaks. These are uniform, so a counting sort on their top bits leaves
// next to nothing to do.
class TicketSorter {
 public:
  // `before` orders two tickets with one tie-break.
  template <class Before>
  void Sort(Tickets& tickets, const Before& before) {
    SortInto(tickets.data(), tickets, before, [](std::span<const Ticket> /*part*/) {});
  }

  // The same, but into the sorter's own memory. `visit` gets each part of the result in turn, while
  // it is in the cache.
  template <class Before, class Visit>
  std::span<const Ticket> SortedCopy(const Tickets& tickets, const Before& before, Visit visit) {
    const std::span<Ticket> copy = Scratch(scratch_, tickets.size());
    SortInto(copy.data(), tickets, before, visit);
    return copy;
  }

 private:
  static constexpr int kBitsInAPart = 12;

  static int BitsFor(std::size_t count) { return static_cast<int>(std::bit_width(count | 1)); }

  // Many tickets are first cut into parts that fit the cache.
  template <class Before, class Visit>
  void SortInto(Ticket* to, std::span<const Ticket> tickets, const Before& before, Visit visit) {
    const int part_bits = std::clamp(BitsFor(tickets.size()) - kBitsInAPart, 0, kBitsInAPart);
    if (part_bits == 0) {
      part_ends_.assign(1, static_cast<std::uint32_t>(tickets.size()));
    } else {
      const std::span<Ticket> parts = Scratch(scratch_, tickets.size());
      Distribute(tickets, parts.data(), 0, part_bits, part_ends_);
      tickets = parts;
    }
    std::uint32_t start = 0;
    for (const std::uint32_t end : part_ends_) {
      if (part_.size() < end - start) part_.resize(end - start);
      const std::span<Ticket> sorted = std::span(part_).first(end - start);
      Distribute(tickets.subspan(start, sorted.size()), sorted.data(), part_bits,
                 BitsFor(sorted.size()), ends_);
      InsertionSort(sorted, before);
      visit(sorted);
      std::ranges::copy(sorted, to + std::exchange(start, end));
    }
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

  template <class Before>
  static void InsertionSort(std::span<Ticket> tickets, const Before& before) {
    for (std::size_t i = 1; i < tickets.size(); ++i) {
      if (tickets[i - 1].tie < tickets[i].tie) [[likely]] {
        continue;
      }
      const Ticket ticket = tickets[i];
      const auto precedes = [&](const Ticket& other) {
        return ticket.tie != other.tie ? ticket.tie < other.tie : before(ticket, other);
      };
      std::size_t to = i;
      for (; to > 0 && precedes(tickets[to - 1]); --to) tickets[to] = tickets[to - 1];
      tickets[to] = ticket;
    }
  }

  Tickets scratch_;
  std::vector<Ticket> part_;
  std::vector<std::uint32_t> part_ends_;
  std::vector<std::uint32_t> ends_;
};

}  // namespace pdesmas::detail

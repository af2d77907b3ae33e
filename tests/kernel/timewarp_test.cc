#include <gtest/gtest.h>

#include <functional>
#include <set>

#include "core/math/random.h"
#include "timewarp/effects.h"
#include "timewarp/history.h"
#include "timewarp/pending_set.h"
#include "timewarp/ticket_sort.h"

namespace pdesmas::detail {
namespace {

void ExpectSortedLikeASet(int size, const std::function<double(Random&)>& delay) {
  const auto before = [](const Event& a, const Event& b) { return a.key < b.key; };
  std::set<Event, decltype(before)> expected(before);
  PendingSet pending;
  Random random(OriginKey(static_cast<std::uint64_t>(size)));
  const auto push = [&](Time now) {
    const Key key{Time(std::max(0.0, now.value + delay(random))), random.Below(2U), random()};
    const Event event{key, random.Below(5000U)};
    expected.insert(event);
    pending.Push(event);
  };
  for (int i = 0; i < size; ++i) push(Time(0));
  for (int step = 0; !expected.empty(); ++step) {
    const Event first = expected.extract(expected.begin()).value();
    ASSERT_EQ(pending.Top()->key, first.key) << "at step " << step;
    pending.Pop();
    for (int children = step < 12'000 ? 1 + step % 5 / 4 : 0; children > 0; --children)
      push(first.key.time);
  }
  EXPECT_EQ(pending.Top(), nullptr);
}

TEST(PendingSet, KeepsOrderWhateverTheTimes) {
  const std::vector<std::function<double(Random&)>> delays = {
      [](Random& r) { return r.Exponential(1); },
      [](Random&) { return 1; },
      [](Random& r) { return r.Below(3); },
      [](Random& r) { return r.Uniform(-1, 2); },  // stragglers
      [](Random& r) { return r.Chance(0.01) ? 1e200 * r.Uniform() : 1e-300 * r.Uniform(); },
  };
  for (const auto& delay : delays) {
    for (const int size : {1, 6000}) ExpectSortedLikeASet(size, delay);
  }
}

TEST(TicketSorter, SortsAnyNumberAndOrdersEqualTieBreaks) {
  Team team({3, Team::Forcing::kAll});
  TicketSorter sorter(team);
  Random random(OriginKey(1));
  for (const std::uint32_t count : {0U, 1U, 100U, 4095U, 4096U, 50'000U, 7U}) {
    Tickets tickets;
    for (std::uint32_t i = 0; i < count; ++i)
      tickets.push_back({i % 10 == 9 ? tickets.back().tie : random(), count - i, 0, {}, 0});
    const auto key = [](const Ticket& ticket) { return std::pair(ticket.tie, ticket.slot); };
    Tickets expected = tickets;
    std::ranges::sort(expected, {}, key);
    Tickets sorted(count);
    Tickets visited;
    const auto before = [](const Ticket& a, const Ticket& b) { return a.slot < b.slot; };
    sorter.Sort(tickets, sorted, before, [&](std::span<const Ticket> part) {
      visited.insert(visited.end(), part.begin(), part.end());
    });
    EXPECT_TRUE(std::ranges::equal(sorted, expected, {}, key, key)) << count;
    EXPECT_TRUE(std::ranges::equal(visited, expected, {}, key, key)) << count;
    Tickets on_threads(count);
    sorter.Sort(tickets, on_threads, before, [](std::span<const Ticket> /*part*/) {}, 3);
    EXPECT_TRUE(std::ranges::equal(on_threads, expected, {}, key, key)) << count;
  }
}

TEST(History, FreesOnlyChunksBeforeGvtAndKillsTheirLinks) {
  int destroyed = 0;
  History history(64);
  std::vector<Link> links;
  for (const double time : {1, 9, 2, 3}) {
    links.push_back(history.Append(Key{Time(time)}, 64).link);
    history.DestroyWhenFreed([](void* count) { ++*static_cast<int*>(count); }, &destroyed, 0);
  }
  history.Collect(Key{Time(3)});
  history.Append(Key{Time(4)}, 64);  // takes the place of a freed chunk
  EXPECT_EQ(destroyed, 2);
  EXPECT_EQ(history.Find<int>(links[0]), nullptr);
  EXPECT_NE(history.Find<int>(links[1]), nullptr);
  EXPECT_EQ(history.Find<int>(links[2]), nullptr);
  EXPECT_NE(history.Find<int>(links[3]), nullptr);
  EXPECT_EQ(history.Find<int>(Link::kNone), nullptr);
}

TEST(Effects, KeepOnlyTheLastWriteToAnItem) {
  for (const std::uint64_t items : {3, 300}) {
    Effects effects;
    for (std::uint64_t i = 0; i < 3 * items; ++i) {
      effects.AddWrite(Packet::Write(Key(), StoreId{}, {0, i % items}), BytesOf(i));
    }
    std::uint64_t expected = 2 * items;
    for (const Packet& packet : effects.packets()) {
      if (packet.type == PacketType::kVoid) continue;
      EXPECT_EQ(LoadAs<std::uint64_t>(packet.payload().data()), expected++);
    }
    EXPECT_EQ(expected, 3 * items);
  }
}

}  // namespace
}  // namespace pdesmas::detail

#include "alp/team/batches.h"

#include "alp/direct/stage_order.h"

namespace pdesmas::detail {
namespace {

// About what a batch costs, however few cycles it has.
constexpr Seconds kOverheadOfABatch{3e-6};
constexpr double kMostCyclesForAThread = 512;

Seconds PatienceFor(Seconds cost, Seconds least) { return std::max(least, 20 * cost); }

}  // namespace

std::size_t Batches::SizeFor(std::uint32_t threads, const Pace& pace) const {
  const std::size_t forced = worker_.plan.thresholds.cycles_in_a_batch;
  return forced > 0 ? forced : threads * static_cast<std::size_t>(pace.batch);
}

std::size_t Batches::RunTickets(const Stage& stage, std::span<const Ticket> coming,
                                std::uint32_t threads, Pace& pace) {
  const auto tickets = coming.first(std::min(coming.size(), SizeFor(threads, pace)));
  Speculate(stage, tickets, threads, pace.governor.cost());
  Event wake;
  for (std::size_t i = 0; i < tickets.size(); ++i) {
    Prefetch(stage, tickets, i);
    if (const Event* event = stage.EventOf(tickets[i], wake)) Commit(*event, attempts_[i]);
  }
  End(tickets.size(), threads, pace);
  return tickets.size();
}

// A cycle may cause an event that comes before the next of the batch. It may also leave writes or
// tickets that do, which ends the batch.
std::size_t Batches::RunEvents(const Event& first, const IsClear& is_clear, std::uint32_t threads,
                               Pace& pace) {
  EventList& pending = worker_.event_list;
  events_.clear();
  popped_.tickets.clear();
  popped_.Add(first);
  const std::size_t size = SizeFor(threads, pace);
  for (const Event* next = nullptr;
       events_.size() < size && (next = pending.Top()) != nullptr && is_clear(next->key);
       pending.Pop())
    popped_.Add(*next);
  Speculate(popped_, popped_.tickets, threads, pace.governor.cost());

  std::size_t taken = 0;
  std::size_t next = 0;
  for (Key last = Key::Last(); next < events_.size() && taken < 4 * size; ++taken) {
    const Event* const caused = pending.Top();
    const bool overtakes = caused != nullptr && caused->key < events_[next].key;
    const Event event = overtakes ? *caused : events_[next];
    if (taken > 0 && !is_clear(event.key)) break;
    if (std::exchange(last, event.key) == event.key) RefuseRepeatedKey(event.key);
    if (overtakes) {
      worker_.mechanisms.Count(Mechanism::kCausedInBatch);
      ++wasted_;
      pending.Pop();
    } else {
      Prefetch(popped_, popped_.tickets, next);
    }
    Commit(event, overtakes ? nullptr : attempts_[next++]);
    pending.payloads().Release(event);
  }
  for (; next < events_.size(); ++next, ++wasted_) {
    worker_.mechanisms.Count(Mechanism::kBatchCutShort);
    pending.PutBack(events_[next]);
  }
  End(events_.size(), threads, pace);
  return taken;
}

// If a thread has been thrown out of a cycle, its memory may be in any state, and is given up.
void Batches::Speculate(const Stage& stage, std::span<const Ticket> tickets, std::uint32_t threads,
                        Seconds cost) {
  constexpr std::size_t kPartsForAThread = 8;
  ++number_;
  attempts_.assign(tickets.size(), nullptr);
  written_.BeginBatch();
  committer_.ForgetOpenTickets();
  if (tickets.size() < 2) return;
  worker_.mechanisms.Count(Mechanism::kBatch);
  std::atomic<bool> has_mishap = false;
  worker_.team.Run(threads, std::min(tickets.size(), kPartsForAThread * threads), [&](Part part) {
    std::unique_ptr<Speculator>& own = speculators_[Team::thread()];
    if (!own) own = std::make_unique<Speculator>(worker_);
    if (own->end != Sandbox::End::kReturned) return;
    const auto speculate = [&] { SpeculatePart(*own, stage, tickets, part, cost); };
    own->end = own->sandbox.Run(PatienceFor(cost, patience_), std::cref(speculate));
    if (own->end != Sandbox::End::kReturned) has_mishap = true;
  });
  if (!has_mishap) return;
  worker_.mechanisms.Count(Mechanism::kSandboxed);
  attempts_.assign(tickets.size(), nullptr);
  for (std::unique_ptr<Speculator>& own : speculators_) {
    if (!own || own->end == Sandbox::End::kReturned) continue;
    if (own->end == Sandbox::End::kOverran) overrun_.emplace(own->kind, Stopwatch());
    if (own->end == Sandbox::End::kCrashed) banned_[own->kind] = true;
    std::destroy_at(&own.release()->sandbox);
  }
}

// A copy of a private state may take as long as half its cycle.
void Batches::SpeculatePart(Speculator& own, const Stage& stage, std::span<const Ticket> tickets,
                            Part part, Seconds cost) {
  constexpr double kBytesCopiedInASecond = 4e9;
  constexpr std::size_t kShorterLead = 5;
  const double most_bytes = std::clamp(kBytesCopiedInASecond * cost.count() / 2, 1024.0, 65536.0);
  if (std::exchange(own.batch, number_) != number_) {
    own.cycle.Forget();
    own.prefetcher.Plan();
  }
  Event wake;
  for (std::size_t i = part.First(tickets.size()), end = part.End(tickets.size()); i < end; ++i) {
    if (own.prefetcher.needed()) {
      own.prefetcher.Fetch([&](std::size_t lead) {
        return &stage.RecordOf(tickets[std::min(i + lead / kShorterLead, tickets.size() - 1)]);
      });
    }
    const Event* const event = stage.EventOf(tickets[i], wake);
    if (event == nullptr || event->action < Raw(Action::kWake) || banned_[event->kind]) continue;
    AgentRecord& agent = stage.RecordOf(tickets[i]);
    own.kind = event->kind;
    own.sandbox.NoteProgress();
    if (agent.alive()) {
      attempts_[i] =
          own.cycle.Try(agent, *event, worker_.event_list.payloads().Of(*event), most_bytes);
    }
  }
}

// Another core has written the attempts, and has read the records.
void Batches::Prefetch(const Stage& stage, std::span<const Ticket> tickets,
                       std::size_t index) const {
  constexpr std::size_t kLead = 16;
  for (std::size_t i = index == 0 ? 0 : index + kLead; i <= index + kLead && i < tickets.size();
       ++i) {
    AgentRecord& agent = stage.RecordOf(tickets[i]);
    PrefetchToWrite(&agent);
    PrefetchToWrite(agent.bytes() + worker_.agents.layout(stage.AddressOf(tickets[i]).kind).size -
                    1);
    for (std::size_t line = 0; line < Attempt::kUsualLines && attempts_[i] != nullptr; ++line)
      detail::Prefetch(reinterpret_cast<const std::byte*>(attempts_[i]) + line * kCacheLine);
  }
  if (const std::size_t i = index + kLead / 2; i < tickets.size() && attempts_[i] != nullptr)
    written_.Prefetch(attempts_[i]->reads);
}

[[gnu::flatten]] void Batches::Commit(const Event& event, Attempt* attempt) {
  AgentRecord* const agent = worker_.agents.Find(event.kind, event.slot, event.key.agent);
  if (agent == nullptr) return;
  const bool is_sound = attempt != nullptr && IsSound(*attempt, *agent);
  written_.Add(*agent);
  if (is_sound) {
    ++worker_.shared_cycles.in_batches;
    committer_.Commit(*agent, event, *attempt);
  } else {
    RunInTurn(*agent, event);
  }
  worker_.key_check.OnRunWithoutHistory(event.key, !agent->alive());
}

[[gnu::noinline]] void Batches::RunInTurn(AgentRecord& agent, const Event& event) {
  committer_.Run(agent, event, worker_.event_list.payloads().Of(event));
}

bool Batches::IsSound(const Attempt& attempt, const AgentRecord& agent) {
  const bool is_outdated = attempt.threw || written_.Has(agent);
  const std::optional<StoreId> premature =
      is_outdated ? std::nullopt : written_.FindPremature(attempt.reads);
  if (!is_outdated && !premature) return true;
  CountRerun(premature);
  return false;
}

void Batches::CountRerun(std::optional<StoreId> cause) {
  worker_.mechanisms.Count(cause ? Mechanism::kPrematureInBatch : Mechanism::kOutdatedInBatch);
  if (cause) ++worker_.clp.partition[*cause].contention.rollbacks;
  ++worker_.counters.executed;
  ++worker_.counters.replayed;
  ++worker_.counters.rollbacks;
  ++wasted_;
}

// The cycles that run again grow with the square of a batch's size. It is at its best when they
// cost as much as its overhead, which includes waiting for the last cycle.
void Batches::End(std::size_t size, std::uint32_t threads, Pace& pace) {
  constexpr double kStep = 0.05;
  constexpr Seconds kLongestBatch{1e-3};
  constexpr double kAlwaysAllowed = 16;
  const Seconds cost = pace.governor.cost() + Seconds(1e-9);
  const double worth = kOverheadOfABatch / cost + 0.25;
  const double excess =
      (static_cast<double>(std::exchange(wasted_, 0)) - worth) / std::max(worth, 1.0);
  if (excess > 0 || size == SizeFor(threads, pace)) {
    pace.batch =
        std::clamp(pace.batch * (1 - kStep * std::min(excess, 4.0)), 1.0,
                   std::clamp(kLongestBatch / cost, kAlwaysAllowed, kMostCyclesForAThread));
  }
  if (!overrun_) return;
  // A cycle that takes long in its turn too is only heavy.
  const Seconds took = overrun_->second.Elapsed();
  if (took < PatienceFor(cost, patience_) / 2) banned_[overrun_->first] = true;
  patience_ = std::max(patience_, 4 * took);
  overrun_.reset();
}

}  // namespace pdesmas::detail

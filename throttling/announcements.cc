#include "throttling/announcements.h"

namespace pdesmas::detail {
namespace {

constexpr double kOutcomesRemembered = 32;

// The mean, with one more value that stands for what is known beforehand.
double MeanWithPrior(const Moments& values, double prior) {
  return (values.count() * values.mean() + prior) / (values.count() + 1);
}

}  // namespace

bool Announcements::HasRun(const Key& write) {
  if (Precedes(write, gvt_)) return true;
  const Key* latest = latest_writes_.Find(write.agent);
  return latest != nullptr && write <= *latest;
}

void Announcements::Learn(Variable& variable, bool kept) {
  if (variable.kept.count() == 0) first_kept_.Add(kept ? 1 : 0, kOutcomesRemembered);
  variable.kept.Add(kept ? 1 : 0, kOutcomesRemembered);
}

Announcement Announcements::Describe(VariableId id, const Variable& variable,
                                     const Pending& pending) const {
  const double chance = MeanWithPrior(variable.kept, MeanWithPrior(first_kept_, 1));
  return {pending.writer, pending.write.agent, id, pending.write.time, chance, pending.heard};
}

void Announcements::Close(VariableId variable, const Key& write, bool kept) {
  Variable* found = variables_.Find(variable);
  const auto is_it = [&](const Pending& pending) { return pending.write == write; };
  if (found != nullptr && std::erase_if(found->pending, is_it) > 0) Learn(*found, kept);
}

void Announcements::CloseThoseThatHaveRun(Variable& variable, const Key& next) {
  const auto has_run = [&](const Pending& pending) {
    return HasRun(pending.write) || (pending.write.agent == next.agent && pending.write < next);
  };
  for (auto count = std::erase_if(variable.pending, has_run); count > 0; --count)
    Learn(variable, false);
}

std::optional<Announcement> Announcements::Add(WriterId writer, VariableId variable,
                                               const Key& write, Seconds now) {
  if (Precedes(write, gvt_)) return std::nullopt;
  if (HasRun(write)) latest_writes_.Update(write.agent) = kBeforeStart;
  Withdraw(variable, write);
  Variable& record = variables_.Update(variable);
  CloseThoseThatHaveRun(record, write);
  return Describe(variable, record, record.pending.emplace_back(Pending{writer, write, now}));
}

void Announcements::NoteWrite(VariableId variable, const Key& write) {
  latest_writes_.Update(write.agent) = write;
  Close(variable, write, true);
}

void Announcements::Withdraw(VariableId variable, const Key& write) {
  if (Variable* found = variables_.Find(variable))
    std::erase_if(found->pending, [&](const Pending& pending) { return pending.write == write; });
}

bool Announcements::AreAwaited(Policy& policy, const ReadAccess& read, const Key& key) {
  const Variable* found = variables_.Find(read.variable);
  return found != nullptr && std::ranges::any_of(found->pending, [&](const Pending& pending) {
           return Precedes(pending.write, key) && pending.write.agent != key.agent &&
                  !HasRun(pending.write) &&
                  policy.Awaits(read, Describe(read.variable, *found, pending));
         });
}

}  // namespace pdesmas::detail

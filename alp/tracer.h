#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "alp/definition.h"
#include "core/clock.h"
#include "core/fields.h"
#include "timewarp/effects.h"
#include "timewarp/event.h"

namespace pdesmas::detail {

// What one event did to shared state.
struct TracedCycle {
  // A store and a cell or site of it; or kMailbox and an agent's id.
  using Variable = std::pair<std::uint16_t, std::uint64_t>;
  static constexpr std::uint16_t kMailbox = 0xffff;

  // Since its worker was set up, and its own length.
  double start_seconds = 0;
  double seconds = 0;
  std::vector<Variable> reads;
  std::vector<Variable> writes;

  PDESMAS_FIELDS(start_seconds, seconds, reads, writes)
};

// A traced cycle commits as a remark with this number, after its log lines.
inline constexpr std::uint64_t kTraceRemark = ~std::uint64_t{0};

// Follows one cycle at a time.
class Tracer {
 public:
  explicit Tracer(const Definition& definition) : definition_(definition) {}

  void Begin(const Event& event);
  void NoteRead(StoreId store, std::uint64_t part) { cycle_.reads.emplace_back(Raw(store), part); }
  // For computation that an abandoned attempt has done.
  void Credit(Seconds spent) { cycle_.seconds += spent.count(); }
  // Finds the writes among the effects, and adds the record to them.
  void End(const Key& key, Effects& effects);

 private:
  const Definition& definition_;
  Stopwatch stopwatch_;
  TracedCycle cycle_;
};

}  // namespace pdesmas::detail

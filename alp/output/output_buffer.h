#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "alp/output/sample_clock.h"
#include "core/math/exact_sum.h"
#include "timewarp/packet_list.h"

namespace pdesmas::detail {

// A log line, or the message of an exception.
struct LogRecord {
  Key key = Key::Last();
  // Orders the records of one cycle.
  std::uint64_t number = 0;
  std::string text{};
  PDESMAS_FIELDS(key, number, text)

  friend bool operator<(const LogRecord& a, const LogRecord& b) {
    return a.key == b.key ? a.number < b.number : a.key < b.key;
  }
};

// Holds cycles' output until it commits: tallies, log lines and failures.
class OutputBuffer {
 public:
  OutputBuffer(const SampleClock& clock, std::size_t sums) : clock_(clock), totals_(sums) {}

  void Add(const Packet& packet, Bytes payload);
  void Cancel(const Packet& packet);

  // Adds the tallies up to sample `index` to `sums`. Called for each sample in turn.
  void AddTallies(std::uint64_t index, std::span<ExactSum> sums);
  // The totals over every cycle so far. Call it only at a pause.
  std::vector<ExactSum> AllTallies() const;
  void Restore(std::size_t tally, const ExactSum& sum) { totals_[tally].Merge(sum); }
  // Moves out the lines of keys before `end`.
  void TakeLines(const Key& end, std::vector<LogRecord>& lines);

  // The earliest failure, which may be uncommitted. Its key is Last if there is none.
  LogRecord first_failure() const { return failures_.empty() ? LogRecord() : *failures_.begin(); }
  // The last key worth running: the end of the first failure's stage.
  const Key& stop() const { return stop_; }

 private:
  void Tally(const Packet& packet, Bytes amount, std::int64_t sign);
  void UpdateStop();

  const SampleClock& clock_;
  std::uint64_t samples_taken_ = 0;
  std::vector<ExactSum> totals_;
  // Tallies not yet added to the totals, by sample. `open_` caches the last one used, which covers
  // the times (open_from_, open_to_].
  std::map<std::uint64_t, std::vector<ExactSum>> coming_;
  std::vector<ExactSum>* open_ = nullptr;
  Time open_from_;
  Time open_to_;

  std::set<LogRecord> lines_;
  std::set<LogRecord> failures_;
  Key stop_ = Key::Last();
};

}  // namespace pdesmas::detail

#include "engine/sequential.h"

#include "alp/alps.h"
#include "alp/population.h"
#include "core/errors.h"
#include "engine/chronicle.h"
#include "engine/slice.h"
#include "transport/network.h"

namespace pdesmas::detail {

Outcome RunSequentially(const Plan& plan, const EngineSettings& settings, RunObserver& observer) {
  Job job;
  Network network(job, 1);
  Host host(plan, network.port(0), std::make_unique<Policy>());
  Populate(host);
  Alps alps(host);
  Harvester harvester(host, settings);
  Chronicle chronicle(plan, observer);
  const auto commit_before = [&](const Key& key) {
    Harvest harvest;
    harvester.Reap(key, harvest);
    chronicle.Record(std::move(harvest));
  };

  const Stopwatch stopwatch;
  Slice slice(Seconds(0.01));
  for (std::uint64_t sample = 0; sample < plan.samples.size(); ++sample) {
    const Time time = plan.samples[sample];
    for (bool full = true; full;) {
      const std::size_t taken = alps.RunAlone(slice.size(), time);
      full = taken == slice.size();
      const Seconds now = stopwatch.Elapsed();
      slice.Adapt(taken, now);
      observer.OnProgress(std::min(time, alps.next_time()), host.counters.executed, now);
    }
    if (const Remark failure = host.ledger.first_failure(); failure.key != Key::Last()) {
      commit_before(failure.key.Successor());
      throw ModelError(failure.text);
    }
    commit_before(Key{Time(std::nextafter(time.value, HUGE_VAL))});
  }
  const Seconds wall = stopwatch.Elapsed();
  Outcome outcome = chronicle.Close(TakeRemains(host, settings.list_agents));
  outcome.wall = wall;
  return outcome;
}

}  // namespace pdesmas::detail

#include "engine/interleaving.h"

#include <deque>

#include "core/math/random.h"
#include "engine/run.h"

namespace pdesmas::detail {

namespace {

// Each reading is later by a random step. The seed sets the size of the steps, from nanoseconds to
// a tenth of a millisecond, so that adaptive state saving chooses differently from seed to seed.
class SeededClock final : public CycleClock {
 public:
  explicit SeededClock(std::uint64_t seed)
      : random_(OriginKey(seed)), mean_step_(1e-9 * (1U << random_.Below(18U))) {}

  Seconds Now() override { return now_ += Seconds(random_.Exponential(mean_step_)); }
  void Think(double microseconds) override { now_ += Seconds(microseconds / 1e6); }

 private:
  Random random_;
  double mean_step_;
  Seconds now_{};
};

EngineSettings WithSeededClock(EngineSettings settings, std::uint64_t seed) {
  settings.clock = std::make_shared<SeededClock>(seed);
  return settings;
}

}  // namespace

class Interleaving::Port final : public Channels {
 public:
  Port(Interleaving& run, std::uint32_t self, std::uint32_t workers)
      : run_(run), self_(self), from_(workers) {}

  WorkerId self() const override { return WorkerId{self_}; }
  std::uint32_t workers() const override { return static_cast<std::uint32_t>(from_.size()); }
  Seconds latency() const override { return run_.latency_; }
  void Send(WorkerId to, Buffer batch) override {
    run_.ports_.at(Raw(to))->from_[self_].push_back(std::move(batch));
  }
  void Receive(std::vector<Buffer>& batches) override {
    batches.clear();
    std::bernoulli_distribution arrives(run_.delivery_chance_);
    for (std::deque<Buffer>& queue : from_) {
      for (; !queue.empty() && arrives(run_.random_); queue.pop_front()) {
        batches.push_back(std::move(queue.front()));
      }
    }
  }
  bool empty() const { return std::ranges::all_of(from_, &std::deque<Buffer>::empty); }

 private:
  Interleaving& run_;
  std::uint32_t self_;
  std::vector<std::deque<Buffer>> from_;
};

Interleaving::Interleaving(const Model& model, const EngineSettings& settings,
                           std::uint32_t workers, std::uint64_t seed, RunObserver& observer)
    : settings_(WithSeededClock(settings, seed)),
      plan_(MakePlan(model, CensusOf(model, settings_, 1), settings_, workers)),
      random_(seed),
      latency_(seed % 4 == 3 ? 20e-6 : 0) {
  for (std::uint32_t i = 0; i < workers; ++i)
    ports_.push_back(std::make_unique<Port>(*this, i, workers));
  for (const auto& port : ports_) {
    workers_.push_back(std::make_unique<Worker>(plan_, settings_, *port, observer));
  }
}

Interleaving::~Interleaving() = default;

void Interleaving::Advance(std::size_t worker, std::size_t events) {
  now_ += Seconds(10e-6);
  if (!workers_[worker]->done()) workers_[worker]->Advance(events, now_);
}

Outcome Interleaving::Finish(std::uint64_t most_steps) {
  std::uniform_real_distribution<double> unit;
  std::discrete_distribution<std::size_t> next_worker;
  std::size_t most_events = 1;
  for (std::uint64_t step = 0; !std::ranges::all_of(workers_, &Worker::done); ++step) {
    if (step == most_steps) throw std::logic_error("the run does not end");
    // Now and then, redraw the workers' speeds, the channels' delays and the size of a step.
    if (step == 0 || unit(random_) < 0.01) {
      std::vector<double> speeds(workers_.size());
      for (double& speed : speeds) speed = 0.02 + unit(random_) * unit(random_);
      next_worker = {speeds.begin(), speeds.end()};
      delivery_chance_ = 0.3 + 0.7 * unit(random_);
      most_events = std::size_t{1} << random_() % 7;
    }
    const std::size_t worker = next_worker(random_);
    Advance(worker, 1 + random_() % most_events);
  }
  if (!std::ranges::all_of(ports_, &Port::empty))
    throw std::logic_error("a batch was never received");
  return workers_[0]->TakeOutcome();
}

}  // namespace pdesmas::detail

#include "study/verify/verify.h"

#include "core/text.h"
#include "engine/interleaving.h"
#include "engine/run.h"

namespace pdesmas::detail {
namespace {

constexpr const char* kUnseenSource =
    "an outside random generator, such as std::random_device; or else a clock, an address, "
    "uninitialised memory or a global variable. Draw from world.random()";
constexpr const char* kLostInRoundTrip =
    "something that serialisation does not keep, such as an address or a container's own members; "
    "keep it in a member that PDESMAS_FIELDS lists";
constexpr const char* kUnseenState =
    "a global variable, or other state that a cycle changes outside its agent, such as behind a "
    "pointer; keep what changes in an agent or in shared state";

class Verifier {
 public:
  Verifier(const Subject& subject, Job& job)
      : subject_(subject), job_(job), settings_(subject.settings) {
    settings_.engine = Engine::kOptimistic;
    settings_.shares_world = false;
    settings_.tracing = Tracing::kAudit;
    settings_.watches = Watches::kNothing;  // comparing runs also finds the agent and the time
    settings_.state_saving = {StateSaving::Mode::kCopy};
    // Migrate misplaced agents early, so that their serialisation is exercised.
    settings_.misplaced_cycles = 0;
    settings_.misplaced_cycles_for_each_agent = 0.1;
  }

  // Threads come last: a model that shares state between them may crash.
  void CheckInThisProcess() {
    const std::unique_ptr<const Model> model = subject_.make();
    if (model->definition().routing.routing != Routing::kUniform)
      throw InputError(
          "this routing gives up reproducibility by design; verify the model with uniform routing");
    const Stopwatch stopwatch;
    reference_.outcome = OnThreads(1, settings_, reference_);
    time_for_a_check_ =
        std::max(subject_.least_time_for_a_check, kCheckOverReference * stopwatch.Elapsed());
    reference_.until = reference_.outcome.end;
    result_.cycles = reference_.outcome.total().committed();
    result_.digest = reference_.outcome.digest;
    NoteReaches(model->definition());

    Check("a second sequential run", {Fault::kOutsideRandom, kUnseenSource},
          [&](RunObserver& observer) { return OnThreads(1, settings_, observer); });
    Check("a serialisation round trip after each cycle", {Fault::kOmittedMember, kLostInRoundTrip},
          [&](RunObserver& observer) {
            return OnThreads(1, With(Tracing::kAuditRoundTrips), observer);
          });
    Check("a forced rollback of each cycle", {Fault::kGlobal, kUnseenState},
          [&](RunObserver& observer) {
            return Interleaved(2, With(Tracing::kAuditRollbacks), observer);
          });
    if (std::ranges::any_of(model->definition().kinds, &KindSpec::undo)) {
      Check("its undo after each cycle",
            {Fault::kWrongUndo,
             "an undo that does not reverse all of that cycle; Remember what it overwrites"},
            [&](RunObserver& observer) {
              return OnThreads(1, With(Tracing::kAuditUndos), observer);
            });
    }
    Check("3 workers of uneven speed", {Fault::kGlobal, kUnseenState},
          [&](RunObserver& observer) { return Interleaved(3, settings_, observer); });
    const std::uint32_t threads = std::max(settings_.threads.value_or(2), 2U);
    Check(Counted(threads, "thread"), {Fault::kGlobal, kUnseenState},
          [&](RunObserver& observer) { return OnThreads(threads, settings_, observer); });
    // A traced cycle is never direct, and a traced stage always runs in key order.
    for (const std::uint32_t count : {1U, threads}) {
      Check(
          Counted(count, "thread") + ", untraced", {Fault::kGlobal, kUnseenState},
          [&](RunObserver& observer) { return OnThreads(count, With(Tracing::kOff), observer); },
          false);
    }
    CheckInOneWorld(model->definition(), threads);
  }

  void CheckOnRanks() {
    const auto run = [&](RunObserver& observer) {
      std::unique_ptr<Model> model;
      job_.Together([&] { model = subject_.make(); });
      return Run(*model, settings_, job_, observer);
    };
    if (job_.rank() == 0) {
      Check(Counted(job_.ranks(), "rank"), {Fault::kGlobal, kUnseenState}, run);
    } else {
      Compare(reference_, run, [](Time) { return true; });  // only rank 0 sees the committed output
    }
  }

  const Verification& result() const { return result_; }

 private:
  // Even the smallest stage is divided, if the model allows that.
  void CheckInOneWorld(const Definition& definition, std::uint32_t threads) {
    EngineSettings settings = With(Tracing::kOff);
    settings.shares_world = true;
    settings.forcing = Team::Forcing::kAll;
    settings.thresholds.reaches_in_a_stripe = 0;
    const auto check = [&](const std::string& way) {
      Check(
          Counted(threads, "thread") + " in one world, " + way, {Fault::kGlobal, kUnseenState},
          [&](RunObserver& observer) { return OnThreads(threads, settings, observer); }, false);
    };
    if (definition.ReordersStages()) check(definition.CyclesCommute() ? "by place" : "by tiles");
    settings.thresholds.speculates_always = true;
    check("in batches");
  }

  // Where all writes are deferred, a reach gains nothing.
  void NoteReaches(const Definition& definition) {
    for (std::size_t i = 0; i < definition.kinds.size() && !definition.CyclesCommute(); ++i) {
      const KindSpec& kind = definition.kinds[i];
      if (kind.space && !definition.store(*kind.space).by_id())
        result_.reaches.push_back({kind.name, reference_.outcome.reach.at(i), kind.reach});
    }
  }

  EngineSettings With(Tracing tracing) const {
    EngineSettings settings = settings_;
    settings.tracing = tracing;
    return settings;
  }

  Outcome OnThreads(std::uint32_t threads, EngineSettings settings, RunObserver& observer) const {
    settings.threads = threads;
    Job local_job;
    return Run(*subject_.make(), settings, local_job, observer);
  }

  // An interleaved run has a simulated clock, so a throttle would only slow it down. A low cap on
  // history bounds the wasted work instead, with key order for chains.
  Outcome Interleaved(std::uint32_t workers, EngineSettings settings, RunObserver& observer) const {
    settings.throttle = EngineSettings().throttle;
    settings.history_cap = 512;
    settings.key_order.allowed = true;
    return Interleaving(*subject_.make(), settings, workers, settings.seed, observer).Finish();
  }

  // `usual` is the most likely cause if no evidence points elsewhere.
  void Check(const std::string& name, const Diagnosis& usual,
             const std::function<Outcome(RunObserver&)>& run, bool traced = true) {
    if (!result_.failed.empty()) return;
    const Stopwatch stopwatch;
    const Comparison comparison = Compare(
        reference_, run,
        [&](Time reached) {
          subject_.on_progress(name, reached);
          return stopwatch.Elapsed() < time_for_a_check_;
        },
        traced);
    result_.divergence = comparison.divergence;
    if (!result_.divergence) {
      if (comparison.cut_at) result_.cut_short[name] = *comparison.cut_at;
      result_.passed.push_back(name);
      return;
    }
    result_.failed = name;
    result_.diagnosis = usual;
    if (usual.fault == Fault::kWrongUndo) return;
    EngineSettings plain = settings_;
    plain.engine = Engine::kSequential;
    result_.diagnosis = FindOutsideState(*subject_.make(), plain).value_or(usual);
  }

  const Subject& subject_;
  Job& job_;
  EngineSettings settings_;
  Reference reference_{[this](Time reached) {
    subject_.on_progress("the reference run", reached);
    return true;
  }};
  Seconds time_for_a_check_{};
  Verification result_;
};

}  // namespace

Verification Verify(const Subject& subject, Job& job) {
  Verifier verifier(subject, job);
  job.Together([&] {
    if (job.rank() == 0) verifier.CheckInThisProcess();
  });
  if (job.ranks() > 1 && job.Least(verifier.result().failed.empty() ? 1 : 0) == 1)
    verifier.CheckOnRanks();
  return verifier.result();
}

}  // namespace pdesmas::detail

#include "engine/worker.h"

#include "alp/population/checkpoint_io.h"
#include "alp/population/migration.h"
#include "alp/population/population.h"
#include "core/errors.h"
#include "engine/sync/lockstep.h"
#include "engine/sync/null_messages.h"
#include "engine/sync/optimistic.h"
#include "engine/sync/windows.h"

namespace pdesmas::detail {
namespace {

// How long even an idle worker lets a new round wait when nothing is changing.
constexpr Seconds kUnchangedPace{200e-6};
// Where a protocol advances by rounds, a worker reports when it has run all that is safe, or else
// after this long.
constexpr Seconds kLongestWindow{50e-3};

bool NeedsDrainedWorkers(Order order) {
  return order == Order::kHandOver || order == Order::kMigrate || order == Order::kFreeHistory ||
         order == Order::kSave;
}

}  // namespace

Worker::Worker(const Plan& plan, const EngineSettings& settings, Channels& channels,
               RunObserver& observer)
    : settings_(settings),
      outside_(plan.model, settings),
      latency_(channels.latency()),
      guard_(settings, latency_, plan.census.agents / channels.workers()),
      worker_(plan, channels,
              plan.conservative() ? std::make_unique<Policy>() : settings.throttle()),
      collector_(worker_, settings) {
  const std::uint32_t self = Raw(channels.self());
  if (self == 0) coordinator_ = std::make_unique<Coordinator>(plan, settings, latency_, observer);
  for (std::uint32_t child = 2 * self + 1; child <= 2 * self + 2 && child < channels.workers();
       ++child) {
    children_.push_back(WorkerId{child});
  }
  reports_awaited_ = children_.size();
  Populate(worker_,
           [this] { guard_.RequireRoom({}, worker_.size(), settings_.checkpoints.start()); });
  protocol_ = MakeProtocol();
  if (settings.timeline && self < Tracker::kMostWorkers) tracker_.emplace();
}

std::unique_ptr<Protocol> Worker::MakeProtocol() {
  const Execution execution = worker_.plan.execution;
  PDESMAS_ASSERT(execution != Execution::kSequential, "a parallel run has several workers");
  if (execution == Execution::kOptimistic)
    return std::make_unique<OptimisticProtocol>(worker_, scheduler_, load_monitor_, latency_);
  if (execution == Execution::kLockstep) return std::make_unique<LockstepProtocol>(scheduler_);
  if (settings_.engine == Engine::kNullMessage)
    return std::make_unique<NullMessageProtocol>(worker_, scheduler_);
  return std::make_unique<WindowProtocol>(scheduler_);
}

Progress Worker::Advance(std::size_t most, Seconds now) {
  if (const std::optional<StoreId> field = scheduler_.TakeLatestField()) {
    load_monitor_.NoteRule(*field, now - worker_.throttle.now());
  } else if (ran_) {
    load_monitor_.NoteWork(scheduler_.latest_agent(), now - worker_.throttle.now());
  }
  worker_.throttle.SetNow(now);
  worker_.time_account.Charge(&TimeSpent::waiting);
  if (scheduler_.may_receive()) ReceivePackets();
  if (const std::optional<GvtBroadcast> broadcast = std::exchange(arrived_, std::nullopt))
    OnBroadcast(*broadcast);
  worker_.parking.ReleaseFromThrottle();
  if (done_) return {0, false};

  if (guard_.Due(now)) WatchMemory(now);
  if (guard_.exhausted()) {
    limit_ = Time(-1);
    scheduler_.PutBackStage();
  }
  if (tracker_) NoteForTimeline(now);
  Progress progress = RunEvents(most);
  ran_ = progress.taken > 0;
  gvt_is_fresh_ = false;

  if (progress.idle || now >= send_by_) {
    worker_.messenger.Flush();
    send_by_ = now + pacing_.batch;
  }
  // A worker that waits for its turn gains nothing from a new GVT.
  const bool needs_gvt = progress.idle && !progress.awaits_turn && (ran_ || !broadcast_.unchanged);
  if (MayReport() && !scheduler_.running_stage() && (now >= report_by_ || needs_gvt)) Report();
  if (ran_) worker_.time_account.Charge(&TimeSpent::traffic);
  progress.gvt_moved = std::exchange(gvt_moved_, false);
  return progress;
}

void Worker::WatchMemory(Seconds now) {
  if (guard_.Check(now, scheduler_.size(), worker_.history.weight()))
    worker_.state_log.ForgetCommittedStates();
  worker_.state_log.NoteMemory(guard_.short_of_memory());
}

void Worker::NoteForTimeline(Seconds now) {
  const Time time = scheduler_.LeastPending().time;
  const bool pending = time <= settings_.until;
  tracker_->Note({now, pending ? time : Time::Never(), worker_.counters.rollbacks,
                  pending && (worker_.parking.holding() || protocol_->throttled())});
}

Progress Worker::RunEvents(std::size_t most) {
  TimeAccount& account = worker_.time_account;
  const Key deferred = worker_.clp.deferred.from();
  account.BeginSlice();
  const Progress progress = scheduler_.running_stage() ? scheduler_.RunStage(most)
                            : scheduler_.RunFieldStep(limit_)
                                ? Progress{1, true}
                                : protocol_->Run({most, limit_, guard_.cap()});
  account.EndSlice(progress.taken);
  if (progress.taken > 0 || deferred != worker_.clp.deferred.from())
    account.ChargeCycles(worker_.counters.executed);
  return progress;
}

Seconds Worker::next_alarm() const {
  if (arrived_ || gvt_is_fresh_) return Seconds(0);
  return std::min(worker_.parking.next_release(), MayReport() ? report_by_ : Seconds::max());
}

void Worker::ReceivePackets() {
  const Time safe_bound = protocol_->safe_bound();
  bool traffic = false;
  worker_.messenger.Receive([&](const Packet& packet) {
    if (packet.type == PacketType::kGvtReport) {
      PDESMAS_ASSERT(reports_awaited_ > 0, "each child reports once in a round");
      children_report_.Merge(Decoded<GvtReport>(packet.payload()));
      --reports_awaited_;
    } else if (packet.type == PacketType::kGvtBroadcast) {
      PDESMAS_ASSERT(reported_ && !arrived_, "a round ends only when every worker has reported");
      arrived_ = Decoded<GvtBroadcast>(packet.payload());
    } else if (packet.type == PacketType::kNullMessage || packet.type == PacketType::kLeastKey) {
      protocol_->OnPacket(packet);
    } else {
      // This is not an assertion, because the bound rests on predictions that the model's own
      // components make.
      if (packet.type == PacketType::kEvent && packet.key.time < safe_bound)
        throw std::logic_error("a message came before its predicted bound");
      traffic = true;
      load_monitor_.NotePacket();
      scheduler_.Receive(packet);
    }
  });
  scheduler_.FinishReceiving();
  if (traffic) worker_.time_account.Charge(&TimeSpent::traffic);
}

void Worker::OnBroadcast(const GvtBroadcast& broadcast) {
  if (!children_.empty()) {
    const Buffer message = Encoded(broadcast);
    for (const WorkerId child : children_) {
      worker_.messenger.SendUncounted(child, PacketType::kGvtBroadcast, message.bytes());
    }
  }
  if (broadcast.homes_checksum != worker_.plan.placement.homes().checksum())
    throw ModelError(
        "the ranks have cut the graph of PlaceByGraph differently; it must always name the same "
        "links, and all hosts need the same METIS");
  // Every worker has carried out the previous order by the time that this broadcast comes.
  if (broadcast_.order == Order::kFreeHistory)
    guard_.OnHistoryFreed(worker_.throttle.now(), worker_.size());
  if (broadcast_.gvt.key < broadcast.gvt.key) {
    guard_.OnGvtMoved();
    gvt_moved_ = true;
  }
  BeginRound(broadcast);
  if (!broadcast.stage.start) scheduler_.PutBackStage();

  // Take the output before the new GVT first, as fossil collection frees the past that samples
  // read.
  Attempt([&] { Measure(broadcast); });
  if (!report_.output.samples.empty() || !broadcast.totals.empty())
    worker_.time_account.Charge(&TimeSpent::output);
  scheduler_.Commit(broadcast.gvt);
  if (gvt_moved_ && ran_) worker_.time_account.Charge(&TimeSpent::history);
  protocol_->OnBroadcast(broadcast);
  started_ |= broadcast.gvt.settled || broadcast.stage.survey || Key() < broadcast.gvt.key;
  if (started_)
    limit_ = broadcast.order == Order::kFreeze ? scheduler_.frontier() : broadcast.limit;
  if (broadcast.wants_load_report) report_.load = load_monitor_.Take();
  if (broadcast.wants_figures) report_.figures = TakeFigures(worker_);
  if (broadcast.wants_figures && tracker_)
    report_.figures->tracks[worker_.messenger.self()] = tracker_->Finished(worker_.throttle.now());
  CarryOut(broadcast);
  if (broadcast.order != Order::kRun)
    worker_.time_account.Charge(broadcast.order == Order::kSave ? &TimeSpent::output
                                                                : &TimeSpent::traffic);
  FollowStageOrders(broadcast.stage);
  SpoolLists();
  gvt_is_fresh_ = coordinator_ != nullptr && !broadcast.unchanged && broadcast.new_epoch;
}

void Worker::Measure(const GvtBroadcast& broadcast) {
  const Order order = broadcast.order;
  if (order == Order::kSave || order == Order::kFinish) {
    outside_.Check();
  } else if (gvt_moved_) {
    outside_.CheckNowAndThen();
  }
  collector_.Collect(broadcast.gvt.key, report_.output);
  report_.answers = collector_.Answer(broadcast.questions);
  report_.totals = totals_.Follow(broadcast.totals);
}

// A busy worker lets an ordinary round wait, so that rounds take a small share of its time. It
// answers at once if the last round was inconclusive, or if a pause is under way.
void Worker::BeginRound(const GvtBroadcast& broadcast) {
  broadcast_ = broadcast;
  reported_ = false;
  reports_awaited_ = children_.size();
  report_by_ = worker_.throttle.now();
  if (broadcast.unchanged) {
    report_by_ += kUnchangedPace;
  } else if (broadcast.new_epoch && broadcast.order == Order::kRun) {
    report_by_ += protocol_->advances_by_rounds() ? kLongestWindow : pacing_.round;
  }
}

void Worker::FollowStageOrders(const StageOrders& orders) {
  scheduler_.HoldAt(orders.until);
  if (orders.survey) report_.surveys.push_back(scheduler_.SurveyStage());
  if (orders.start && !guard_.exhausted()) scheduler_.StartStage(*orders.start);
  if (orders.survey || orders.start) worker_.time_account.ChargeCycles(worker_.counters.executed);
}

void Worker::CarryOut(const GvtBroadcast& broadcast) {
  const Time limit = broadcast.limit;
  PDESMAS_ASSERT(!NeedsDrainedWorkers(broadcast.order) ||
                     (limit < broadcast.gvt.key.time && scheduler_.AllCommitted()),
                 "cells and agents are moved or saved only when every cycle has committed");
  switch (broadcast.order) {
    case Order::kRun:
      load_monitor_.ExpireSubscriptions(broadcast.gvt.key.time, scheduler_.frontier());
      break;
    case Order::kFreeze:
      break;
    case Order::kRollBack:
      scheduler_.RollBackAllAfter(Key::EndOf(limit));
      guard_.OnRollbackOrdered();
      break;
    case Order::kHandOver:
      worker_.counters.handovers += HandOverCells(worker_, broadcast.ownership, Key::EndOf(limit));
      break;
    case Order::kMigrate:
      SendMisplacedAgents(worker_, limit);
      break;
    case Order::kFreeHistory:
      scheduler_.ForgetHistory();
      settings_.memory->Trim();
      break;
    case Order::kSave:
      Attempt([&] { Save(limit); });
      break;
    case Order::kFinish:
      if (limit < Time(0)) break;
      Attempt([&] {
        report_.final_sample = collector_.MeasureEnd(limit);
        report_.final_state = TakeFinalState(worker_, settings_);
      });
      break;
    case Order::kExit:
      done_ = true;
  }
}

void Worker::Attempt(const std::function<void()>& work) {
  try {
    if (!faulted_) work();
  } catch (const std::exception& error) {
    faulted_ = true;
    report_.fault = CauseOf(error);
  }
}

void Worker::Save(Time time) {
  const WorkerId self = worker_.messenger.self();
  report_.shares[self] = settings_.checkpoints.store(
      checkpoints_++, self, [&](const TakeBlock& take) { SaveShare(worker_, time, take); });
}

// A long list goes to worker 0 in a file, so that no report grows with the model. If the disk is
// full, it goes in the report all the same.
void Worker::SpoolLists() {
  const Checkpointing& storage = settings_.checkpoints;
  const auto next_prefix = [&] {
    return storage.spool + std::to_string(Raw(worker_.messenger.self())) + "." +
           std::to_string(spooled_++) + ".";
  };
  const auto spool = [&](Listing& listing) {
    if (listing.entries.size() > storage.spool_above)
      listing.Spool(worker_.definition, next_prefix() + "agents");
  };
  Attempt([&] {
    if (storage.spool.empty()) return;
    for (auto& [sample, listing] : report_.output.lists) spool(listing);
    if (!report_.final_state) return;
    spool(report_.final_state->agents);
    report_.final_state->rows.Spool(next_prefix(), storage.spool_above);
  });
  if (report_.fault) report_.output.lists.clear();
}

void Worker::Report() {
  reported_ = true;
  GvtReport report = std::exchange(report_, {});
  report.vote = worker_.messenger.Vote(scheduler_.LeastPending(), broadcast_.new_epoch);
  report.failure = worker_.output.first_failure();
  report.frontier = scheduler_.frontier();
  report.cycles = worker_.counters.committed();
  report.replayed = worker_.counters.replayed;
  report.stages = scheduler_.stages();
  report.agents = worker_.agents.size();
  report.misplaced_cycles = scheduler_.TakeMisplacedCycles();
  protocol_->AddTo(report);
  report.interrupted = settings_.interrupted();
  report.short_of_memory = guard_.short_of_memory();
  report.wants_history_freed = guard_.wants_history_freed();
  if (guard_.exhausted())
    report.fault = guard_.DescribeExhaustion(std::min(scheduler_.gvt().key.time, settings_.until));
  report.Merge(std::exchange(children_report_, {}));
  for (auto& [sample, frame] : report.output.frames) frame.Thin(worker_.definition);
  if (coordinator_) {
    const bool records = !report.output.samples.empty() || !report.output.lines.empty();
    const GvtBroadcast broadcast = coordinator_->Decide(std::move(report), worker_.throttle.now());
    if (records) worker_.time_account.Charge(&TimeSpent::output);
    OnBroadcast(broadcast);
  } else {
    const WorkerId parent{(Raw(worker_.messenger.self()) - 1) / 2};
    worker_.messenger.SendUncounted(parent, PacketType::kGvtReport, Encoded(report).bytes());
  }
}

}  // namespace pdesmas::detail

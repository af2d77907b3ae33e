#include "engine/worker.h"

#include "alp/population/checkpoint_io.h"
#include "alp/population/migration.h"
#include "alp/population/population.h"
#include "core/errors.h"

namespace pdesmas::detail {
namespace {

// How long even an idle worker lets a new wave wait when nothing is changing.
constexpr Seconds kUnchangedPace{200e-6};
// A conservative worker votes when it has run its window, or else after this long.
constexpr Seconds kLongestWindow{50e-3};
// About what it takes to throw through a cycle, park its agent and start it again.
constexpr Seconds kHoldCost{5e-6};

}  // namespace

Worker::Worker(const Plan& plan, const EngineSettings& settings, Channels& channels,
               RunObserver& observer)
    : settings_(settings),
      latency_(channels.latency()),
      worker_(plan, channels, plan.conservative ? std::make_unique<Policy>() : settings.throttle()),
      collector_(worker_, settings) {
  const std::uint32_t self = Raw(channels.self());
  if (self == 0) coordinator_ = std::make_unique<Coordinator>(plan, settings, latency_, observer);
  for (std::uint32_t child = 2 * self + 1; child <= 2 * self + 2 && child < channels.workers();
       ++child) {
    children_.push_back(WorkerId{child});
  }
  reports_awaited_ = children_.size();
  if (settings.engine == Engine::kNullMessage && plan.RunsInWindows())
    promises_.emplace(worker_.messenger);
  Populate(worker_,
           [this] { guard_.RequireRoom({}, worker_.size(), settings_.checkpoints.start()); });
  UpdateHorizon();
}

Progress Worker::Advance(std::size_t most, Seconds now) {
  if (at_horizon_) blocked_ += now - worker_.throttle.now();
  if (ran_) {
    busy_ += now - worker_.throttle.now();
    load_monitor_.NoteWork(scheduler_.latest_agent(), now - worker_.throttle.now());
  }
  worker_.throttle.SetNow(now);
  worker_.messenger.Receive([this](const Packet& packet) { Receive(packet); });
  scheduler_.FinishReceiving();
  if (const std::optional<GvtBroadcast> broadcast = std::exchange(arrived_, std::nullopt))
    OnBroadcast(*broadcast);
  worker_.parking.ReleaseFromThrottle(scheduler_.gvt().key.time);
  if (done_) return {0, false};

  if (guard_.Due(now)) guard_.Look(now, worker_.size(), worker_.history.cycles());
  if (guard_.exhausted()) limit_ = Time(-1);
  Progress progress = RunSome(most);
  ran_ = progress.taken > 0;
  gvt_is_fresh_ = false;
  const Time next = progress.idle && !ran_ ? scheduler_.next_time() : Time(0);
  at_horizon_ = next > horizon_ && next <= limit_;
  if (progress.idle || now >= send_by_) {
    worker_.messenger.Flush();
    send_by_ = now + pacing_.batch;
  }
  const bool due = now >= vote_by_ || (progress.idle && (ran_ || !broadcast_.unchanged));
  if (!voted_ && reports_awaited_ == 0 && due) Vote();
  progress.gvt_moved = std::exchange(gvt_moved_, false);
  return progress;
}

Progress Worker::RunSome(std::size_t most) {
  if (worker_.plan.RunsInWindows()) return RunConservatively(most);
  if (!worker_.plan.conservative)
    return scheduler_.RunOptimistically(most, std::min(limit_, horizon_), guard_.cap());
  // With no later event in sight, deferred writes wait until they are final.
  return scheduler_.RunOptimistically(most, std::min(limit_, scheduler_.gvt().key.time), 0);
}

// GVT gives the null-message engine only a floor, which carries it over stretches with no lookahead
// or no events.
Progress Worker::RunConservatively(std::size_t most) {
  const Time gvt = scheduler_.gvt().key.time;
  const Time bound = promises_ ? std::max(promises_->bound(), gvt) : broadcast_.bound;
  bound_moved_ |= bound > std::exchange(bound_, bound);
  Progress progress = scheduler_.RunInWindow(most, limit_, bound_);
  if (progress.idle) progress.taken += scheduler_.Forward(limit_);
  if (!promises_) return progress;
  if (progress.taken > 0) worker_.counters.windows += std::exchange(bound_moved_, false) ? 1 : 0;
  if (started_ && gvt <= limit_)
    worker_.counters.null_messages += promises_->Make(scheduler_.EarliestOutput(bound_), limit_);
  return progress;
}

Seconds Worker::next_alarm() const {
  if (arrived_ || gvt_is_fresh_) return Seconds(0);
  const bool may_vote = !voted_ && reports_awaited_ == 0;
  return std::min(worker_.parking.next_release(), may_vote ? vote_by_ : Seconds::max());
}

void Worker::Receive(const Packet& packet) {
  if (packet.type == PacketType::kGvtReport) {
    children_report_.Merge(Decoded<GvtReport>(packet.payload()));
    --reports_awaited_;
  } else if (packet.type == PacketType::kGvtBroadcast) {
    arrived_ = Decoded<GvtBroadcast>(packet.payload());
  } else if (packet.type == PacketType::kNullMessage) {
    promises_->Receive(packet);
  } else {
    if (packet.type == PacketType::kEvent && packet.key.time < bound_)
      throw std::logic_error("a message came before its predicted bound");
    load_monitor_.NotePacket();
    scheduler_.Receive(packet);
  }
}

void Worker::OnBroadcast(const GvtBroadcast& broadcast) {
  using enum GvtBroadcast::Order;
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
  // Every worker has freed its history by the time that the next verdict comes.
  if (broadcast_.order == kRelieve) guard_.OnHistoryFreed(worker_.throttle.now(), worker_.size());
  if (broadcast_.gvt.key < broadcast.gvt.key) {
    guard_.OnGvtMoved();
    gvt_moved_ = true;
  }
  broadcast_ = broadcast;
  voted_ = false;
  reports_awaited_ = children_.size();
  const Seconds pace = worker_.plan.conservative && !promises_ ? kLongestWindow : pacing_.round;
  const bool unhurried = broadcast.new_epoch && broadcast.order == kRun;
  vote_by_ = worker_.throttle.now() + (broadcast.unchanged ? kUnchangedPace
                                       : unhurried         ? pace
                                                           : Seconds(0));

  collector_.Collect(broadcast.gvt.key, report_.output);
  scheduler_.Commit(broadcast.gvt);
  if (broadcast.new_epoch) UpdateHorizon();
  started_ |= broadcast.gvt.settled || Key() < broadcast.gvt.key;
  if (started_) limit_ = broadcast.order == kFreeze ? scheduler_.frontier() : broadcast.limit;
  if (broadcast.load) report_.load = load_monitor_.Take();
  CarryOut(broadcast);
  SpoolLists();
  gvt_is_fresh_ = coordinator_ != nullptr && !broadcast.unchanged && broadcast.new_epoch;
}

void Worker::CarryOut(const GvtBroadcast& broadcast) {
  using enum GvtBroadcast::Order;
  const GvtBroadcast::Order order = broadcast.order;
  const Time limit = broadcast.limit;
  if (order == kRun) {
    load_monitor_.ExpireSubscriptions(broadcast.gvt.key.time, scheduler_.frontier());
  } else if (order == kHandOver) {
    worker_.counters.handovers +=
        worker_.clp.partition().Repartition(broadcast.ownership, Key::EndOf(limit));
  } else if (order == kMigrate) {
    SendMisplacedAgents(worker_, limit);
  } else if (order == kRetreat) {
    scheduler_.RollBackAllAfter(limit);
    guard_.OnRollbackOrdered();
  } else if (order == kRelieve) {
    scheduler_.ForgetHistory();
    guard_.watch().Trim();
  } else if (order == kSave) {
    Save(limit);
  } else if (order == kFinish && limit >= Time(0)) {
    report_.final_state = TakeFinalState(worker_, limit, settings_.list_agents);
  }
  done_ = order == kExit;
}

void Worker::Save(Time time) {
  const WorkerId self = worker_.messenger.self();
  try {
    report_.shares[self] = settings_.checkpoints.store(
        checkpoints_++, self, [&](const TakeBlock& take) { SaveShare(worker_, time, take); });
  } catch (const std::exception& error) {
    report_.fault = CauseOf(error);
  }
}

void Worker::SpoolLists() {
  const Checkpointing& storage = settings_.checkpoints;
  const auto spool = [&](Listing& listing) {
    if (storage.spool.empty() || listing.entries.size() <= storage.spool_above) return;
    listing.Spool(worker_.definition, storage.spool +
                                          std::to_string(Raw(worker_.messenger.self())) + "." +
                                          std::to_string(spooled_++) + ".agents");
  };
  try {
    for (auto& [sample, listing] : report_.output.lists) spool(listing);
    if (report_.final_state) spool(report_.final_state->agents);
  } catch (const std::exception& error) {
    report_.fault = CauseOf(error);
    report_.output.lists.clear();
  }
}

void Worker::UpdateHorizon() {
  const Time gvt = scheduler_.gvt().key.time;
  if (gvt == Time::Never()) return;
  horizon_ = worker_.throttle.Report({gvt, worker_.throttle.now(), kHoldCost, busy_, blocked_,
                                      worker_.counters.executed, scheduler_.speculated(),
                                      worker_.counters.replayed, latency_});
}

void Worker::Vote() {
  voted_ = true;
  GvtReport report = std::exchange(report_, {});
  report.vote = worker_.messenger.Vote(scheduler_.LeastPending(), broadcast_.new_epoch);
  report.failure = worker_.output.first_failure();
  report.frontier = scheduler_.frontier();
  report.cycles = worker_.counters.committed();
  report.agents = worker_.agents.size();
  report.misplaced_cycles = scheduler_.TakeMisplacedCycles();
  if (worker_.plan.RunsInWindows() && !promises_)
    report.earliest_output = scheduler_.EarliestOutput(Time::Never());
  report.interrupted = settings_.interrupted();
  report.wants_history_freed = guard_.wants_history_freed();
  if (guard_.exhausted())
    report.fault = guard_.DescribeExhaustion(std::min(scheduler_.gvt().key.time, settings_.until));
  report.Merge(std::exchange(children_report_, {}));
  for (auto& [sample, frame] : report.output.frames)
    Thin(worker_.definition, frame.entries, Frame::kMostAgents);
  if (coordinator_) {
    OnBroadcast(coordinator_->Decide(std::move(report), worker_.throttle.now()));
  } else {
    const WorkerId parent{(Raw(worker_.messenger.self()) - 1) / 2};
    worker_.messenger.SendUncounted(parent, PacketType::kGvtReport, Encoded(report).bytes());
  }
}

}  // namespace pdesmas::detail

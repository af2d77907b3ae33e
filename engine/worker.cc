#include "engine/worker.h"

#include "alp/population/checkpoint_io.h"
#include "alp/population/migration.h"
#include "alp/population/population.h"
#include "core/errors.h"

namespace pdesmas::detail {
namespace {

// How long even an idle worker lets a new wave wait when nothing is changing.
constexpr Seconds kLullPace{200e-6};
// A conservative worker votes when it has run its window, or else after this long.
constexpr Seconds kLongestWindow{50e-3};
// About what it takes to throw through a cycle, park its agent and start it again.
constexpr Seconds kHoldCost{5e-6};

}  // namespace

Worker::Worker(const Plan& plan, const EngineSettings& settings, Channels& channels,
               RunObserver& observer)
    : settings_(settings),
      latency_(channels.latency()),
      host_(plan, channels, plan.conservative ? std::make_unique<Policy>() : settings.throttle()),
      harvester_(host_, settings) {
  const std::uint32_t self = Raw(channels.self());
  if (self == 0) coordinator_ = std::make_unique<Coordinator>(plan, settings, latency_, observer);
  for (std::uint32_t child = 2 * self + 1; child <= 2 * self + 2 && child < channels.workers();
       ++child) {
    children_.push_back(WorkerId{child});
  }
  reports_awaited_ = children_.size();
  if (settings.engine == Engine::kNullMessage && plan.RunsInWindows())
    promises_.emplace(host_.courier);
  Populate(host_, [this] { guard_.RequireRoom({}, host_.size(), settings_.checkpoints.start()); });
  UpdateHorizon();
}

Progress Worker::Advance(std::size_t most, Seconds now) {
  if (at_horizon_) blocked_ += now - host_.throttle.now();
  if (ran_) {
    busy_ += now - host_.throttle.now();
    surveyor_.NoteWork(alps_.latest_agent(), now - host_.throttle.now());
  }
  host_.throttle.SetNow(now);
  host_.courier.Receive([this](const Packet& packet) { Receive(packet); });
  alps_.FinishReceiving();
  if (const std::optional<Verdict> verdict = std::exchange(arrived_, std::nullopt)) Obey(*verdict);
  host_.parking.ReleaseFromThrottle(alps_.gvt().key.time);
  if (done_) return {0, false};

  if (guard_.Due(now)) guard_.Look(now, host_.size(), host_.history.cycles());
  if (guard_.exhausted()) limit_ = Time(-1);
  Progress progress = RunSome(most);
  ran_ = progress.taken > 0;
  gvt_is_fresh_ = false;
  const Time next = progress.idle && !ran_ ? alps_.next_time() : Time(0);
  at_horizon_ = next > horizon_ && next <= limit_;
  if (progress.idle || now >= send_by_) {
    host_.courier.Flush();
    send_by_ = now + pacing_.batch;
  }
  const bool due = now >= vote_by_ || (progress.idle && (ran_ || !verdict_.lull));
  if (!voted_ && reports_awaited_ == 0 && due) Vote();
  progress.gvt_moved = std::exchange(gvt_moved_, false);
  return progress;
}

Progress Worker::RunSome(std::size_t most) {
  if (host_.plan.RunsInWindows()) return RunConservatively(most);
  if (!host_.plan.conservative)
    return alps_.RunOptimistically(most, std::min(limit_, horizon_), guard_.cap());
  // With no later event in sight, deferred writes wait until they are final.
  return alps_.RunOptimistically(most, std::min(limit_, alps_.gvt().key.time), 0);
}

// GVT gives the null-message engine only a floor, which carries it over stretches with no lookahead
// or no events.
Progress Worker::RunConservatively(std::size_t most) {
  const Time gvt = alps_.gvt().key.time;
  const Time bound = promises_ ? std::max(promises_->bound(), gvt) : verdict_.bound;
  bound_moved_ |= bound > std::exchange(bound_, bound);
  Progress progress = alps_.RunInWindow(most, limit_, bound_);
  if (progress.idle) progress.taken += alps_.Forward(limit_);
  if (!promises_) return progress;
  if (progress.taken > 0) host_.counters.windows += std::exchange(bound_moved_, false) ? 1 : 0;
  if (started_ && gvt <= limit_)
    host_.counters.null_messages += promises_->Make(alps_.EarliestOutput(bound_), limit_);
  return progress;
}

Seconds Worker::next_alarm() const {
  if (arrived_ || gvt_is_fresh_) return Seconds(0);
  const bool may_vote = !voted_ && reports_awaited_ == 0;
  return std::min(host_.parking.next_release(), may_vote ? vote_by_ : Seconds::max());
}

void Worker::Receive(const Packet& packet) {
  if (packet.type == PacketType::kReport) {
    children_report_.Merge(Decoded<Report>(packet.payload()));
    --reports_awaited_;
  } else if (packet.type == PacketType::kVerdict) {
    arrived_ = Decoded<Verdict>(packet.payload());
  } else if (packet.type == PacketType::kPromise) {
    promises_->Receive(packet);
  } else {
    if (packet.type == PacketType::kEvent && packet.key.time < bound_)
      throw std::logic_error("a message came before its predicted bound");
    surveyor_.NotePacket();
    alps_.Receive(packet);
  }
}

void Worker::Obey(const Verdict& verdict) {
  using enum Verdict::Order;
  if (!children_.empty()) {
    const Buffer message = Encoded(verdict);
    for (const WorkerId child : children_) {
      host_.courier.SendUncounted(child, PacketType::kVerdict, message.bytes());
    }
  }
  if (verdict.homes_checksum != host_.plan.placement.homes().checksum())
    throw ModelError(
        "the ranks have cut the graph of PlaceByGraph differently; it must always name the same "
        "links, and all hosts need the same METIS");
  // Every worker has freed its history by the time that the next verdict comes.
  if (verdict_.order == kRelieve) guard_.Settle(host_.throttle.now(), host_.size());
  if (verdict_.gvt.key < verdict.gvt.key) {
    guard_.OnGvtMoved();
    gvt_moved_ = true;
  }
  verdict_ = verdict;
  voted_ = false;
  reports_awaited_ = children_.size();
  const Seconds pace = host_.plan.conservative && !promises_ ? kLongestWindow : pacing_.wave;
  const bool unhurried = verdict.new_epoch && verdict.order == kRun;
  vote_by_ = host_.throttle.now() + (verdict.lull ? kLullPace : unhurried ? pace : Seconds(0));

  harvester_.Reap(verdict.gvt.key, report_.harvest);
  alps_.Commit(verdict.gvt);
  if (verdict.new_epoch) UpdateHorizon();
  started_ |= verdict.gvt.settled || Key() < verdict.gvt.key;
  if (started_) limit_ = verdict.order == kFreeze ? alps_.frontier() : verdict.limit;
  if (verdict.survey) report_.survey = surveyor_.Take();
  CarryOut(verdict);
  SpoolLists();
  gvt_is_fresh_ = coordinator_ != nullptr && !verdict.lull && verdict.new_epoch;
}

void Worker::CarryOut(const Verdict& verdict) {
  using enum Verdict::Order;
  const Verdict::Order order = verdict.order;
  const Time limit = verdict.limit;
  if (order == kRun) {
    surveyor_.ExpireSubscriptions(verdict.gvt.key.time, alps_.frontier());
  } else if (order == kHandOver) {
    host_.counters.handovers +=
        host_.clp.holdings().Repartition(verdict.territories, Key::EndOf(limit));
  } else if (order == kMigrate) {
    SendStrays(host_, limit);
  } else if (order == kRetreat) {
    alps_.Retreat(limit);
    guard_.OnReliefOrdered();
  } else if (order == kRelieve) {
    alps_.ForgetHistory();
    guard_.watch().Trim();
  } else if (order == kSave) {
    Save(limit);
  } else if (order == kFinish && limit >= Time(0)) {
    report_.remains = TakeRemains(host_, limit, settings_.list_agents);
  }
  done_ = order == kExit;
}

void Worker::Save(Time time) {
  const WorkerId self = host_.courier.self();
  try {
    report_.shares[self] = settings_.checkpoints.store(
        checkpoints_++, self, [&](const TakeBlock& take) { SaveShare(host_, time, take); });
  } catch (const std::exception& error) {
    report_.fault = CauseOf(error);
  }
}

void Worker::SpoolLists() {
  const Checkpointing& storage = settings_.checkpoints;
  const auto spool = [&](Listing& listing) {
    if (storage.spool.empty() || listing.entries.size() <= storage.spool_above) return;
    listing.Spool(host_.definition, storage.spool + std::to_string(Raw(host_.courier.self())) +
                                        "." + std::to_string(spooled_++) + ".agents");
  };
  try {
    for (auto& [sample, listing] : report_.harvest.lists) spool(listing);
    if (report_.remains) spool(report_.remains->agents);
  } catch (const std::exception& error) {
    report_.fault = CauseOf(error);
    report_.harvest.lists.clear();
  }
}

void Worker::UpdateHorizon() {
  const Time gvt = alps_.gvt().key.time;
  if (gvt == Time::Never()) return;
  horizon_ = host_.throttle.Report({gvt, host_.throttle.now(), kHoldCost, busy_, blocked_,
                                    host_.counters.executed, alps_.speculated(),
                                    host_.counters.replayed, latency_});
}

void Worker::Vote() {
  voted_ = true;
  Report report = std::exchange(report_, {});
  report.vote = host_.courier.Vote(alps_.LeastPending(), verdict_.new_epoch);
  report.failure = host_.ledger.first_failure();
  report.frontier = alps_.frontier();
  report.cycles = host_.counters.committed();
  report.agents = host_.agents.size();
  report.stray_cycles = alps_.TakeStrayCycles();
  if (host_.plan.RunsInWindows() && !promises_)
    report.earliest_output = alps_.EarliestOutput(Time::Never());
  report.interrupted = settings_.interrupted();
  report.wants_relief = guard_.wants_relief();
  if (guard_.exhausted())
    report.fault = guard_.DescribeExhaustion(std::min(alps_.gvt().key.time, settings_.until));
  report.Merge(std::exchange(children_report_, {}));
  for (auto& [sample, frame] : report.harvest.frames)
    Thin(host_.definition, frame.entries, Frame::kMostAgents);
  if (coordinator_) {
    Obey(coordinator_->Judge(std::move(report), host_.throttle.now()));
  } else {
    const WorkerId parent{(Raw(host_.courier.self()) - 1) / 2};
    host_.courier.SendUncounted(parent, PacketType::kReport, Encoded(report).bytes());
  }
}

}  // namespace pdesmas::detail

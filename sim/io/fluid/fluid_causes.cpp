// Where the requests of a fluid stream spend their time: by its rates and its stations' answers, or by samples.
#include "sim/io/fluid/fluid_causes.h"

#include <algorithm>
#include <utility>

#include "core/ratio.h"

namespace iowatt::io {
namespace {

/// Stations with more users than this are looked at once for all of them.
constexpr std::size_t crowd = 8;
/// A sampled tail with less than this share over the limit, a tenth of what a p99 allows, is explained only on request.
constexpr double notable_tail = 0.001;

/// Of the drive's time, by what it has had to write beyond the host's data since this was last asked.
double cleaning_share(Bottleneck& bottleneck) {
  if (bottleneck.queue == nullptr) return 0;
  const DriveCounters now = bottleneck.queue->counters();
  if (now.host_bytes_written > bottleneck.host_bytes) {
    bottleneck.amplification =
        (now.media_bytes_written - std::exchange(bottleneck.media_bytes, now.media_bytes_written)) /
        (now.host_bytes_written - std::exchange(bottleneck.host_bytes, now.host_bytes_written));
  }
  return ratio(bottleneck.drive.total(&Occupancy::Part::writing), bottleneck.drive.total(&Occupancy::Part::work)) *
         (1 - 1 / std::max(1.0, bottleneck.amplification));
}

LatencyBreakdown breakdown_among(const Bottleneck& bottleneck, const ByCause& time) {
  return {time, &bottleneck.drive, bottleneck.bottleneck == Cause::network ? &bottleneck.elsewhere : nullptr,
          bottleneck.bottleneck != Cause::network ? &bottleneck.elsewhere : nullptr};
}

/// What a request takes beyond its time in the stations, it waits for the tightest of them.
LatencyBreakdown breakdown_of(Bottleneck& bottleneck, double latency_s) {
  ByCause time = bottleneck.time;
  time[Cause::service] = std::min(time[Cause::service], latency_s);
  const double waiting = latency_s - time[Cause::service];
  if (time.waiting() > waiting) time.scale_waiting(waiting / time.waiting());
  time[bottleneck.bottleneck] += std::max(0.0, latency_s - time.total());
  time[Cause::cleaning] = time[Cause::queue] * cleaning_share(bottleneck);
  time[Cause::queue] -= time[Cause::cleaning];
  return breakdown_among(bottleneck, time);
}

}  // namespace

void FluidCauses::update() {
  if (!crowds_.empty()) crowds_.clear();
  last_few_.first = nullptr;
  for (const Flow* flow : sharing_.changed_flows()) flow->stream->note_pace(*this, *flow);
}

const Occupancy& FluidCauses::users_of(const Station& station) {
  if (last_few_.first == &station) return last_few_.second;
  Occupancy* users = &last_few_.second;
  if (station.users.size() > crowd) {
    const auto [entry, is_new] = crowds_.try_emplace(&station);
    if (!is_new) return entry->second;
    users = &entry->second;
  } else {
    last_few_ = {&station, {}};
  }
  for (const auto [flow, index] : station.users) {
    const FluidStream& stream = *flow->stream;
    const double amount = stream.rate() * flow->uses[index].amount;
    if (station.queue == nullptr) {
      users->add(stream.plan().owner, amount);
      continue;
    }
    const DriveSheet& sheet = io_model_.sheet(station.drive);
    const IoRates& mix = stream.path().drives[index - Flow::own_limits].mix;
    const double reading = mix.read_share * drive_time_s(sheet, false, mix.read_size, mix.sequential_share);
    const double writing = (1 - mix.read_share) * drive_time_s(sheet, true, mix.write_size, mix.sequential_share);
    users->add(stream.plan().owner, amount * (reading + writing), amount * writing);
  }
  return *users;
}

void FluidCauses::diagnose(const Flow& flow, Bottleneck& found) {
  const FluidStream& stream = *flow.stream;
  const FluidPath& path = stream.path();
  found.time = {};
  found.time[Cause::service] = std::min(path.delay_s, to_seconds(stream.plan().layout.latency));
  found.time[Cause::network] = path.delay_s - found.time[Cause::service];
  found.bottleneck = Cause::queue;
  found.elsewhere = {};
  if (!path.drives.empty()) diagnose_drive(flow, found);

  const Station* tightest = flow.uses[flow.tightest].station;
  const auto is_tightest = [&](const FluidPath::OnLink& on) { return &on.link->bandwidth.value == tightest->capacity; };
  if (flow.tightest == Flow::wish) {
    if (stream.rate() > 0 && stream.held_back()) found.bottleneck = Cause::cap;
  } else if (flow.tightest == Flow::cores || (flow.tightest == flow.host_use && tightest != nullptr)) {
    found.bottleneck = Cause::cpu;
    found.elsewhere = stream.users_of_cores();
  } else if (flow.tightest == Flow::backbone) {
    found.bottleneck = Cause::network;
  } else if (tightest != nullptr && tightest->queue == nullptr) {
    found.bottleneck = std::ranges::any_of(path.links, is_tightest) ? Cause::network : Cause::cpu;
    found.elsewhere = users_of(*tightest);
  }
}

/// The drive that holds the stream back, or else its slowest, stands for all of them.
void FluidCauses::diagnose_drive(const Flow& flow, Bottleneck& found) {
  const FluidPath& path = flow.stream->path();
  const std::span uses = std::span(flow.uses).subspan(Flow::own_limits, path.drives.size());
  auto index = static_cast<std::size_t>(std::ranges::max_element(uses, {}, &Flow::Use::latency_s) - uses.begin());
  if (flow.tightest >= Flow::own_limits && flow.tightest < Flow::own_limits + uses.size())
    index = flow.tightest - Flow::own_limits;
  const Station& station = *uses[index].station;
  const DriveSheet& sheet = io_model_.sheet(station.drive);
  found.drive = users_of(station);
  const FluidDriveQueue* queue = sheet.kind == DriveKind::ssd ? station.queue : nullptr;
  if (std::exchange(found.queue, queue) != queue) found.host_bytes = found.media_bytes = found.amplification = 0;

  const IoRates& mix = path.drives[index].mix;
  const double idle_s = std::lerp(idle_latency_s(sheet, true, mix.write_size),
                                  idle_latency_s(sheet, false, mix.read_size), mix.read_share);
  const double in_drives_s = std::max(0.0, flow.latency_s - path.delay_s);
  const double service_s = in_drives_s * std::min(1.0, ratio(idle_s, uses[index].latency_s, 1));
  double queue_s = in_drives_s - service_s;
  if (sheet.sleep_power < sheet.idle_power) {
    // It takes a sleeping drive to make a wait much longer than a queue at this load has.
    const double load = found.drive.total(&Occupancy::Part::work);
    if (load < 0.9 || station.queue->waking(io_model_.now()))
      queue_s = std::min(queue_s, idle_s * (load < 0.9 ? 2 * load / (1 - load) : 64));
  }
  found.time[Cause::service] += service_s;
  found.time[Cause::queue] = queue_s;
  found.time[Cause::spin_up] = in_drives_s - service_s - queue_s;
}

bool FluidStream::may_be_slow() const {
  const Duration limit = std::min(plan_.latency_limit, plan_.explained_above);
  if (limit == never) return false;
  if (behind_ || held_s_ > 0 || latency_s_ > to_seconds(limit)) return true;
  if (!contention_group_) return false;
  // A sample may yet grow, so half as much is enough.
  const Tails& tails = contention_group_->tails[kind_];
  return tails.sum.completed <= 0 || tails.share_over_limit() > notable_tail / 2 ||
         tails.mean_s() > to_seconds(plan_.explained_above) / 2;
}

void FluidStream::note_pace(FluidCauses& causes, const Flow& flow) {
  explain_sampled(false);
  causes_ = &causes;
  flow_ = &flow;
  if (!may_be_slow()) return bottleneck_.reset();
  if (!bottleneck_) bottleneck_ = std::make_unique<Bottleneck>();
  causes.diagnose(flow, *bottleneck_);
}

void FluidStream::explain_rest() {
  if (!bottleneck_ && flow_ != nullptr && finished_ == never)
    causes_->diagnose(*flow_, *(bottleneck_ = std::make_unique<Bottleneck>()));
  explain_sampled(true);
}

void FluidStream::explain_mean(double requests, double latency_s, double held_s) {
  LatencyBreakdown breakdown = breakdown_of(*bottleneck_, latency_s);
  breakdown.time[stall_.cause()] += held_s;
  claim_backlog(breakdown.time, requests, latency_s);
  slow_requests_so_far().of_bulk.add(breakdown, to_seconds(plan_.explained_above), requests);
}

void FluidStream::explain_even_tail(double requests, double least_s, double most_s) {
  const double limit_s = to_seconds(plan_.latency_limit);
  const double from_s = std::max(least_s, limit_s);
  const double over = requests * ratio(most_s - from_s, most_s - least_s, 1);
  LatencyBreakdown breakdown = breakdown_of(*bottleneck_, (from_s + most_s) / 2);
  claim_backlog(breakdown.time, requests, most_s);
  SlowRequests& slow = slow_requests_so_far();
  slow.of_tail.add(breakdown, limit_s, over);
  const int points = most_s > from_s ? 32 : 1;
  for (int point = 0; point < points; ++point)
    slow.sketched.add(std::lerp(from_s, most_s, (point + 0.5) / points), over / points);
  slow.sketched_requests += over;
}

/// For the requests that have just been served, at the present rate.
void FluidStream::claim_backlog(ByCause& time, double requests, double longest_s) {
  if (!queueing()) return;
  stall_.claim(time, since_ - from_seconds(requests / rate_ + longest_s), since_, true);
}

/// A sample is shared by many drives, so it gives the causes and the rates give the names.
void FluidStream::explain_sampled(bool however_few) {
  const double requests = std::exchange(unexplained_, 0);
  if (requests <= 0 || !(bottleneck_ || however_few)) return;
  const Tails& tails = contention_group_->tails[kind_];
  if (!however_few && tails.share_over_limit() < notable_tail) return;
  const ByCause& excess = tails.excess.by_cause();
  SlowRequests& slow = slow_requests_so_far();
  slow.of_tail.add(bottleneck_ ? breakdown_among(*bottleneck_, excess) : LatencyBreakdown{excess}, 0,
                   requests / tails.sum.completed);
  slow.sketched.add(tails.latencies, requests / tails.sum.completed);
  slow.sketched_requests += requests;
}

void FluidStream::explain_present(Excess& excess) {
  LatencyBreakdown breakdown;
  if (const Duration stalled = stall_.under_way_for(io_model_.now()); stalled > Duration()) {
    breakdown.time[stall_.cause()] = to_seconds(stalled);
  } else if (bottleneck_) {
    breakdown = breakdown_of(*bottleneck_, std::max(latency_s_, queueing() ? to_seconds(lag_at(io_model_.now())) : 0));
  }
  excess.add(breakdown, 0);
}

}  // namespace iowatt::io

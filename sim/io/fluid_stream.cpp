#include "sim/io/fluid_stream.h"

#include <algorithm>
#include <cmath>

#include "core/fair_share.h"

#include "placement/drive_estimate.h"

namespace iowatt {

void FluidPort::serve(Duration interval) {
  const bool weighted = std::adjacent_find(weights.begin(), weights.end(), std::not_equal_to()) != weights.end();
  if (weighted && contended_iops > 0) {
    std::vector<Claim> claims;
    for (std::size_t i = 0; i < demands.size(); ++i) claims.push_back({demands[i].iops, weights[i]});
    share_fairly(claims, contended_iops * 1.02);  // A little more, to find out whether it could serve more.
    for (std::size_t i = 0; i < demands.size(); ++i) demands[i].iops = claims[i].share;
  }
  served.resize(demands.size());
  drive->serve(demands, interval, served);

  double total = 0;
  bool contended = weighted && contended_iops > 0;
  bool overloaded = false;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    total += served[i].iops;
    const bool short_of_demand = served[i].iops < demands[i].iops * 0.999;
    contended |= short_of_demand;
    overloaded |= short_of_demand && demands[i].depth == 0;
  }
  contended_iops = contended ? total : 0;
  overloaded_for = overloaded ? overloaded_for + interval : Duration();
  if (overloaded) overload = {overload.total + interval, std::max(overload.longest, overloaded_for)};
  demands.clear();
  weights.clear();
}

FluidStream::FluidStream(StreamPlan plan, std::vector<FluidPort>& ports)
    : ports_(ports), plan_(std::move(plan)), source_(plan_.workload->open_rates(plan_.context)) {}

Duration FluidStream::time_limit() const {
  // A trace whose requests are all due at once still needs an interval to count them in.
  return std::min(never, plan_.start + std::min(std::max(plan_.facts.length, 1_ns), plan_.facts.pacing.stop));
}

Duration FluidStream::expected_end(Duration now) const {
  if (finished_ != never) return finished_;
  if (plan_.facts.total_bytes == Bytes() || pace_ <= 0) return time_limit() > now ? time_limit() : never;
  const double left = static_cast<double>(plan_.facts.total_bytes.value) - tally_.bytes();
  return std::min(time_limit(), now + from_seconds(left / rates_.mean_size() / pace_) + 1_ns);
}

double FluidStream::ceiling(const IoRates& rates) const {
  const Throttle& throttle = plan_.throttle;
  double most = std::min(throttle.iops, throttle.bandwidth.value / rates.mean_size());
  if (remote_share_ > 0) most = std::min(most, throttle.network.value / (rates.mean_size() * remote_share_));
  return most;
}

double FluidStream::pace_alone(IoRates rates) const {
  const auto on = [&](const Layout& layout) {
    if (layout.targets.empty()) return 0.0;
    const auto drives = static_cast<std::uint32_t>(layout.kind == Layout::Kind::mirrored ? 1 : layout.targets.size());
    const DriveSheet& sheet = ports_[layout.targets.front().drive].model->sheet();
    return estimate(rates, {.sheet = &sheet, .drives = drives, .replicas = layout.replicas}).iops;
  };
  rates.iops = std::min(rates_.iops, ceiling(rates));
  rates.iops = on(plan_.layout);
  if (!plan_.copy_from) return rates.iops;
  rates.read_share = 1;
  rates.read_size = rates.write_size;
  return on(*plan_.copy_from);
}

void FluidStream::demand(Duration from, Duration to) {
  parts_.clear();
  asked_ = 0;
  if (to <= plan_.start) return;
  const double seconds = to_seconds(to - from);
  const Duration begin = std::max(from, plan_.start);
  const Duration end = std::min(to, time_limit());
  double offered = 0;
  if (begin < end) {
    const IoRates rates = source_->over(begin - plan_.start, end - plan_.start);
    offered = rates.iops * ((end - begin) / (to - from));
    if (rates.iops > 0) rates_ = rates;
  }
  if (plan_.facts.total_bytes > Bytes()) {
    const double left = static_cast<double>(plan_.facts.total_bytes.value) - tally_.bytes();
    offered = std::clamp((left / rates_.mean_size() - backlog_) / seconds, 0.0, offered);
  }
  if (rates_.depth == 0) {
    tally_.issued += offered * seconds;
    offered += backlog_ / seconds;
  }
  asked_ = offered;
  if (offered <= 0) return;

  const Bytes footprint = rates_.footprint > Bytes() ? rates_.footprint : plan_.context.volume_size;
  hit_share_ = rates_.read_share * std::min(0.999999, plan_.page_cache / footprint);
  IoRates rates = rates_;
  rates.read_share = (rates.read_share - hit_share_) / (1 - hit_share_);
  rates.iops = offered * (1 - hit_share_);
  const auto& targets = plan_.layout.targets;
  const auto remote = [](const Layout::Target& target) { return target.remote; };
  const bool read_remotely =
      (!targets.empty() && targets.front().remote) || (plan_.copy_from && plan_.copy_from->targets.front().remote);
  remote_share_ = read_remotely ? 1
                  : std::any_of(targets.begin(), targets.end(), remote)
                      ? (1 - rates.read_share) * rates.write_size / rates.mean_size()
                      : 0;
  // A stream that starts within the step, or a closed loop that stops within it, has only that part of it.
  active_share_ = ((rates.depth > 0 ? end : to) - begin) / (to - from);
  rates.iops =
      std::min(rates.iops, active_share_ * (rates.depth > 0 && active_share_ < 1 ? pace_alone(rates) : ceiling(rates)));
  // Each drive sees only its part of a closed loop that spans several, so the whole is held to its last pace.
  if (rates.depth > 0 && (targets.size() > 1 || remote_share_ > 0 || plan_.copy_from) && !targets.empty()) {
    const Duration latency = latency_ > Duration() ? latency_ : plan_.layout.round_trip + 1_us;
    rates.iops = std::min(rates.iops, rates.depth / to_seconds(latency + rates.think));
  }
  reachable_ = spread(plan_.layout, rates);
  if (plan_.copy_from) {
    rates.read_share = 1;
    rates.read_size = rates.write_size;
    reachable_ = spread(*plan_.copy_from, rates) && reachable_;
  }
}

bool FluidStream::spread(const Layout& layout, const IoRates& rates) {
  const auto works = [&](const Layout::Target& target) { return ports_[target.drive].on; };
  const auto working = static_cast<std::size_t>(std::count_if(layout.targets.begin(), layout.targets.end(), works));
  const bool mirrored = layout.kind == Layout::Kind::mirrored;
  if (working == 0 || (!mirrored && layout.targets.size() - working >= layout.replicas * layout.targets_per_node))
    return false;
  double reads = mirrored ? rates.read_share : rates.read_share / static_cast<double>(working);
  const double writes =
      (1 - rates.read_share) * (mirrored ? 1 : layout.replicas / static_cast<double>(layout.targets.size()));
  for (const Layout::Target& target : layout.targets) {
    if (!works(target)) continue;
    if (reads + writes > 0) ask(target, rates, reads, writes);
    if (mirrored) reads = 0;
  }
  return true;
}

void FluidStream::ask(const Layout::Target& target, IoRates rates, double reads, double writes) {
  FluidPort& port = ports_[target.drive];
  const double share = reads + writes;
  parts_.push_back({target.drive, static_cast<std::uint32_t>(port.demands.size()), share});
  rates.iops *= share;
  rates.read_share = reads / share;
  rates.depth = static_cast<std::uint32_t>(std::ceil(rates.depth * share - 1e-9));
  port.demands.push_back(rates);
  port.weights.push_back(plan_.weight);
}

void FluidStream::collect(Duration from, Duration to, Histogram& latencies) {
  const double seconds = to_seconds(to - from);
  const bool closed = rates_.depth > 0;
  const Duration begin = std::max(from, plan_.start);
  wanted_more_ = false;
  if (asked_ > 0 && !reachable_) {
    if (!closed) tally_.failed += asked_ * seconds;
    backlog_ = 0;
    wanted_more_ = true;
  } else if (asked_ > 0) {
    double served = asked_;
    Duration latency;
    for (const Part& part : parts_) {
      const FluidService& service = ports_[part.drive].served[part.slot];
      served = std::min(served, service.iops / part.share / (1 - hit_share_));
      latency = std::max(latency, service.mean_latency);
    }
    const double wire = rates_.mean_size() / plan_.throttle.network.value + to_seconds(plan_.layout.round_trip);
    latency_ = latency + from_seconds(remote_share_ * wire);
    wanted_more_ = served < asked_ * (1 - 1e-9);
    const double left_over = closed || !wanted_more_ ? 0 : (asked_ - served) * seconds;
    const double queueing = served > 0 ? (backlog_ + left_over) / 2 / served : 0;
    backlog_ = left_over;
    pace_ = served / active_share_;
    if (closed && !wanted_more_) {
      pace_ = std::max(pace_, pace_alone(rates_));
    } else if (!closed && !wanted_more_) {
      pace_ = std::max(served, rates_.iops);
    }
    if (closed) tally_.issued += served * seconds;
    // By Little's law, a closed loop that a cap or a link holds back waits out the rest of each turn.
    const double most = ceiling(rates_) / (1 - hit_share_);
    const double held = closed && most > 0 && most < rates_.iops ? rates_.depth / most - to_seconds(rates_.think) : 0;
    count(served * seconds, from_seconds(std::max(held, to_seconds(latency_) * (1 - hit_share_) + queueing)),
          latencies);
    const auto total = static_cast<double>(plan_.facts.total_bytes.value);
    if (total > 0 && tally_.bytes() >= total * (1 - 1e-9)) {
      finished_ = std::min(to, begin + from_seconds(served * seconds / pace_));
    }
  }
  if (finished_ == never && to >= time_limit() && backlog_ == 0) finished_ = time_limit() > from ? time_limit() : to;
}

void FluidStream::count(double requests, Duration latency, Histogram& latencies) {
  const double reads = requests * rates_.read_share;
  const auto nanoseconds = static_cast<double>(latency.value);
  tally_.completed += requests;
  tally_.reads += reads;
  tally_.writes += requests - reads;
  tally_.bytes_read += reads * rates_.read_size;
  tally_.bytes_written += (requests - reads) * rates_.write_size;
  tally_.sequential += requests * rates_.sequential_share;
  tally_.latency_ns += requests * nanoseconds;
  tally_.read_latency_ns += reads * nanoseconds;
  tally_.over_limit += latency > plan_.latency_limit ? requests : 0;
  tally_.cache_hits += requests * hit_share_;
  tally_.network_bytes += requests * (1 - hit_share_) * rates_.mean_size() * remote_share_;
  if (!plan_.counted) return;
  uncounted_ += requests;
  const auto whole = static_cast<std::uint64_t>(uncounted_);
  if (whole > 0) latencies.add(latency, whole);
  uncounted_ -= static_cast<double>(whole);
}

}  // namespace iowatt

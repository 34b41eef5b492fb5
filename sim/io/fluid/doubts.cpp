#include "sim/io/fluid/doubts.h"

#include <algorithm>

#include "devices/service_time.h"
#include "sim/io/fluid/fluid_stream.h"
#include "sim/io/stations/rate_limiter.h"

namespace iowatt::io {
namespace {

std::span<const Flow::Use> stations_of(const Flow& flow) { return std::span(flow.uses).subspan(Flow::own_limits); }

template <class Test>
bool any_station(const Flow& flow, const Test& test) {
  return std::ranges::any_of(stations_of(flow), test, [](const Flow::Use& use) { return use.station->kinds_of_users; });
}

/// Streams that keep to the clock stay in step if they start together, and their requests then meet.
bool keeps_time(const FluidStream& stream) {
  return stream.closed() ? !stream.held_back() && stream.rates().gap_variation == 0 : stream.rates().burst_factor > 1;
}

bool may_rest(const DriveSheet& sheet) { return sheet.sleep_power < sheet.idle_power; }

/// Of the stream's cap.
double cap_load(const FluidStream& stream) {
  return stream.rate() * (1 - stream.path().hits) / RateLimiter::most_iops(stream.plan().cap, stream.path().uncached);
}

/// Bursts that load a station less than this hardly queue.
constexpr double harmless_load = 0.3;

/// Near its limit, a small error in what a station can serve changes a wait severalfold.
bool near_saturation(const Flow& flow) {
  const FluidStream& stream = *flow.stream;
  // The rate of a cap is known exactly, and a backlog that is worked off quickly hardly depends on how quickly.
  if (stream.queueing()) return flow.tightest != Flow::wish && stream.rate() < 2 * stream.rates().iops;
  if (!stream.held_back() && stream.cap_wait_s() > 0 && cap_load(stream) > 0.95) return true;
  return std::ranges::any_of(stations_of(flow), [&](const Flow::Use& use) {
    const Station& station = *use.station;
    if (station.kinds_of_users.overloading) return true;
    // How closed loops share a busy drive with much larger or smaller requests depends on how they fall into step.
    if (station.kinds_of_users.unlike_sizes && station.load > 0.5 && stream.closed() && stream.held_back()) return true;
    // Rates know no wait for a host's cores.
    if (station.kind == Station::Kind::host_cores) return !stream.held_back() && station.load > 0.8;
    // On a link that closed loops fill, an open loop's wait depends on how near it comes to its fair share.
    if (station.kind == Station::Kind::link && !stream.closed() && station.load > 0.92 &&
        stream.rate() * use.amount > 0.1 * *station.capacity)
      return true;
    return station.open_load > (station.kind == Station::Kind::drive ? 0.8 : 0.92);
  });
}

/// Rates leave that wait out. It matters long before the cores are full, if a request's work outlasts its drive's.
bool waits_for_host(const Flow& flow, Hardware& hardware) {
  if (flow.host_use == 0 || flow.stream->closed()) return false;
  const Flow::Use& use = flow.uses[flow.host_use];
  const double core = hardware.site(flow.stream->plan().host).model->mips;
  const double cores = std::max(1.0, *use.station->capacity / core);
  return use.amount * use.station->load > flow.latency_s * core / 2 &&
         CpuStation::mean_wait_s(use.amount / core, use.station->load, cores, 1) > flow.latency_s / 2;
}

bool waits_for_waking(const Flow& flow, const Hardware& hardware, Duration now) {
  const FluidPath& path = flow.stream->path();
  for (std::size_t i = 0; i < path.drives.size(); ++i) {
    const Flow::Use& use = stations_of(flow)[i];
    const DriveSheet& sheet = hardware.sheet(use.station->drive);
    if (use.station->queue->waking(now)) return true;
    if (may_rest(sheet) && use.station->load < 0.3 &&
        use.latency_s > 2 * ServiceTime(sheet).latency_s(path.drives[i].mix))
      return true;
  }
  return false;
}

/// A read hits only if all its pages are there, and rates take requests to be equal and evenly spread.
bool hits_in_doubt(const FluidStream& stream) {
  const IoRates& rates = stream.rates();
  // The reads of a sequential mix hit or miss by how far they happen to lie behind its writes.
  const bool chasing_writes = rates.sequential_share > 0.9 && rates.read_share < 1;
  const bool overlapping = rates.sequential_share < 0.9 && (rates.size_variation > 0 || rates.unaligned_share > 0);
  return stream.plan().page_cache > Bytes() && rates.read_share > 0 &&
         (stream.plan().facts.skewed || chasing_writes || overlapping);
}

/// Samples show the queue of an open loop at that node, but a closed loop's rate is the fluid model's.
bool fills_one_node(const FluidStream& stream, bool sampled) {
  const double load = stream.rate() * stream.path().busiest_node_s;
  return stream.closed() ? stream.rates().depth > 1 && load > 0.8 : !sampled && load > 0.5;
}

}  // namespace

bool hides_bursts(const FluidStream& stream, double load) {
  return stream.rates().burst_factor > 1 && stream.rates().burst_factor * load > harmless_load;
}

StationUsers users_of_drive(const Station& drive, const DriveSheet& sheet) {
  StationUsers users{.overloading = drive.queue->overloaded()};
  double smallest = HUGE_VAL;
  double largest = 0;
  for (std::size_t i = 0; i < drive.users.size(); ++i) {
    const FluidStream& stream = *drive.users[i].flow->stream;
    const IoRates& mix = drive.queue->demands[i];
    if (stream.rate() <= 0) continue;
    smallest = std::min(smallest, mix.mean_size());
    largest = std::max(largest, mix.mean_size());
    users.trimming |= stream.plan().facts.trims;
    users.keeping_time += keeps_time(stream) ? 1 : 0;
    const Flow& flow = *drive.users[i].flow;
    users.bursting |= hides_bursts(stream, drive.load);
    if (stream.plan().facts.skewed && mix.sequential_share < 0.9) {
      const bool cleaning_limits =
          mix.read_share < 1 && (drive.load > harmless_load || (stream.held_back() && flow.held_by_drive()));
      users.skewed |= ServiceTime(sheet).seeks() || (cleaning_limits && drive.queue->amplifies_writes());
    }
    if (sheet.kind != DriveKind::hdd) continue;
    users.fitting_disk_cache |= stream.plan().counted && mix.footprint > Bytes() && mix.footprint < 512_MiB;
    users.using_disk_cache |= users.fitting_disk_cache || mix.read_share < 1 || mix.sequential_share > 0.5;
  }
  users.unlike_sizes = largest > 16 * smallest;
  return users;
}

bool bursts_matter(const Flow& flow, const Hardware& hardware) {
  const double factor = flow.stream->rates().burst_factor;
  if (factor <= 1) return false;
  // The other users of a station may well burst at the same time.
  return factor * cap_load(*flow.stream) > harmless_load ||
         std::ranges::any_of(stations_of(flow), [&](const Flow::Use& use) {
           const Station& station = *use.station;
           return hides_bursts(*flow.stream, station.load) ||
                  (station.kind == Station::Kind::drive && may_rest(hardware.sheet(station.drive)));
         });
}

Caveats present_caveats(const Flow& flow, Hardware& hardware, bool sampled, Duration now) {
  const StreamPlan& plan = flow.stream->plan();
  const bool in_step =
      keeps_time(*flow.stream) && any_station(flow, [](const StationUsers& users) { return users.keeping_time > 1; });
  // Samples run an HDD's caches, though not for as long as the run. But the mean of a closed loop follows from its
  // rate.
  const bool from_samples = sampled && !(flow.stream->closed() && flow.stream->held_back());
  return {.saturated = near_saturation(flow) || (!sampled && waits_for_host(flow, hardware)),
          .bursts = plan.facts.recorded || in_step ||
                    (!sampled && (bursts_matter(flow, hardware) || any_station(flow, &StationUsers::bursting))),
          .locality = hits_in_doubt(*flow.stream) || fills_one_node(*flow.stream, sampled) ||
                      any_station(flow, &StationUsers::skewed),
          .disk_cache =
              any_station(flow, from_samples ? &StationUsers::fitting_disk_cache : &StationUsers::using_disk_cache),
          .sleep = waits_for_waking(flow, hardware, now),
          .trims = any_station(flow, &StationUsers::trimming),
          .tails = !sampled && plan.latency_limit != never};
}

}  // namespace iowatt::io

#include "sim/io/fluid/fluid_path.h"

#include <algorithm>
#include <utility>

#include "core/ratio.h"
#include "devices/cache/page_cache.h"
#include "devices/service_time.h"
#include "sim/io/stations/link_load.h"

namespace iowatt::io {
namespace {

/// The entry whose `key` is `value`, which is added if need be.
template <class Entry, class Key>
Entry& entry_for(std::vector<Entry>& entries, Key Entry::*key, Key value, std::size_t guess = 0) {
  if (guess < entries.size() && entries[guess].*key == value) return entries[guess];
  const auto found = std::ranges::find(entries, value, key);
  if (found != entries.end()) return *found;
  entries.emplace_back().*key = value;
  return entries.back();
}

/// Those of a copy count as unknown, and those of a trace as starting at 0.
AddressRange addresses_used(const StreamPlan& plan, const IoRates& rates) {
  if (!plan.counted) return {};
  const Bytes size = plan.context.volume_size;
  if (!plan.facts.declared || rates.footprint > size) return {0, std::min(size, rates.footprint).value};
  const Bytes end = plan.facts.extent > Bytes() ? std::clamp(plan.facts.extent, rates.footprint, size) : size;
  return {(end - rates.footprint).value, rates.footprint.value};
}

/// Adds up a path from the fan-outs of a stream's reads and writes, on its layout, its mirror and its sources.
class PathBuilder {
public:
  PathBuilder(FluidPath& path, const StreamPlan& plan, const IoRates& rates, Hardware& hardware, FanOutCache& fan_outs)
      : path_(path), plan_(plan), rates_(rates), hardware_(hardware), fan_outs_(fan_outs) {}

  void build() {
    const Layout& layout = plan_.layout;
    const double reads = rates_.read_share - path_.hits;
    const double writes = 1 - rates_.read_share;
    double failed_reads = add(layout, Op::read, rates_.read_size, reads, true);
    double failed_writes = add(layout, Op::write, rates_.write_size, writes, !layout.mirror);
    if (layout.mirror) {
      failed_reads = add(*layout.mirror, Op::read, rates_.read_size, failed_reads, true);
      failed_writes = std::min(failed_writes, add(*layout.mirror, Op::write, rates_.write_size, writes, false));
      path_.mirrored_writes = writes;
    }
    path_.failing = failed_reads + failed_writes;
    for (const Layout& source : plan_.sources) path_.failing += add(source, Op::read, rates_.write_size, 1, true);
    path_.failing = std::min(path_.failing, 1 - path_.hits);
    for (FluidPath::OnDrive& part : path_.drives) finish_mix(part);
    add_links();
    if (layout.salt && rates_.sequential_share > 0.5 &&
        2 * rates_.mean_size() < static_cast<double>(layout.stripe_bytes()))
      path_.busiest_node_s = std::max(busiest_cores_s_, busiest_link_s_);
    if (layout.table && reads > 0 && rates_.sequential_share > 0) limit_sequential_reads(reads);
  }

private:
  struct OnConnection {
    std::pair<Site, Site> ends;
    const Route* route = nullptr;
    double bytes = 0;
    double messages = 0;
  };

  Site real_site(const Layout& side, Site site) const {
    if (site != FanOut::only_site) return site == FanOut::client ? plan_.host : site;
    return side.memory ? *side.memory : hardware_.slots()[side.targets.front().drive].site;
  }

  /// `weight` is the share of the stream's requests, and `awaited` says that the latency of these drives is theirs.
  /// Returns the share of the stream's requests that fail here.
  double add(const Layout& side, Op op, double size, double weight, bool awaited) {
    if (weight <= 0) return 0;
    const FanOut& fan_out = fan_outs_.of(side, op, size, hardware_.slots(), used_);
    const double scale = size / FanOutCache::size_used(side, size);
    path_.delay_s += weight * fan_out.delay_s;
    add_drives(side, fan_out, weight, scale, awaited);
    for (const auto& [site, cpu_s] : fan_out.cpu_s) {
      entry_for(path_.nodes, &FluidPath::OnNode::site, real_site(side, site)).cpu_s += weight * cpu_s;
      path_.node_cpu_s += weight * cpu_s;
    }
    for (const FanOut::Stage& stage : fan_out.stages) {
      if (!stage.routes.empty()) add_messages(side, stage, weight, scale);
      if (stage.working_requests == 0) continue;
      // Where one request has more operations on a node than that has cores, they wait for each other.
      const double cores = hardware_.site(real_site(side, fan_out.cpu_s.begin()->first)).offer.all;
      busiest_cores_s_ += weight * stage.busiest_node_cpu_s / cores;
      path_.delay_s +=
          weight * std::max(0.0, stage.busiest_node_cpu_s / cores - stage.working_requests * side.node_cpu_s);
    }
    return weight * fan_out.failing;
  }

  /// Until `finish_mix`, a drive's mix holds sums: the reads, the bytes read and the bytes written.
  void add_drives(const Layout& side, const FanOut& fan_out, double weight, double scale, bool awaited) {
    double operations = 0;
    for (const auto& [drive, on] : fan_out.drives) operations += on.reads + on.writes;
    std::size_t place = 0;
    for (const auto& [drive, on] : fan_out.drives) {
      FluidPath::OnDrive& part =
          entry_for(path_.drives, &FluidPath::OnDrive::drive, side.table ? drive : side.targets.front().drive, place++);
      if (part.operations == 0) part.mix = {.read_share = 0, .read_size = 0, .write_size = 0};
      part.operations += weight * (on.reads + on.writes);
      part.mix.read_share += weight * on.reads;
      part.mix.read_size += weight * scale * on.read_bytes;
      part.mix.write_size += weight * scale * on.written_bytes;
      if (awaited) part.latency_weight += weight * fan_out.drive_stages * (on.reads + on.writes) / operations;
    }
  }

  void finish_mix(FluidPath::OnDrive& part) const {
    const Layout& layout = plan_.layout;
    const IoRates sums = std::exchange(part.mix, path_.uncached);
    IoRates& mix = part.mix;
    mix.read_share = std::min(1.0, sums.read_share / part.operations);
    mix.read_size = ratio(sums.read_size, sums.read_share, 4096);
    mix.write_size = mix.read_share < 1 - 1e-12 ? sums.write_size / (part.operations - sums.read_share) : 4096;
    if (!layout.table) return;
    const std::size_t drives = layout.mirror || !plan_.sources.empty() ? layout.targets.size() : path_.drives.size();
    const double spread = std::min(1.0, 1.0 * layout.table->width() / layout.data / static_cast<double>(drives));
    mix.footprint = Bytes(static_cast<std::uint64_t>(static_cast<double>(rates_.footprint.value) * spread));
    // A pool scatters its objects, so a run of addresses jumps at the end of each.
    if (layout.salt)
      mix.sequential_share *= 1 - std::min(1.0, rates_.mean_size() / static_cast<double>(layout.stripe_bytes()));
    // The copies of a RAID set take turns at reading, and an SSD does not read ahead over the chunks that it skips.
    if (!layout.salt && layout.data == 1 && layout.table->width() > 1 &&
        !ServiceTime(hardware_.sheet(part.drive)).seeks())
      mix.sequential_share *= 1 - mix.read_share * std::min(1.0, rates_.read_size / static_cast<double>(layout.unit));
    // A drive that gets a random few of evenly spaced requests sees them come at random.
    mix.gap_variation = std::lerp(1.0F, mix.gap_variation, static_cast<float>(std::min(1.0, part.operations)));
  }

  /// The messages of a stage are sent at once. It lasts as long as one of them takes alone, or as long as all of them
  /// take on a link that they share, whichever is longer.
  void add_messages(const Layout& side, const FanOut::Stage& stage, double weight, double scale) {
    double messages = 0;
    double latency_s = 0;
    double alone_s = 0;
    double node_bandwidth = 0;
    thread_local std::vector<FluidPath::OnLink> on_links;
    on_links.clear();
    for (const auto& [ends, on] : stage.routes) {
      const Site from = real_site(side, ends.first);
      const Site to = real_site(side, ends.second);
      messages += on.requests;
      if (from == to) continue;
      const Route& route = hardware_.network().route(from, to);
      latency_s += on.requests * to_seconds(route.latency);
      if (on.bytes == 0) continue;
      alone_s += on.bytes / route.bandwidth();
      const LinkDirection& at_node = *(ends.first == FanOut::client ? route.links.back() : route.links.front());
      node_bandwidth = std::max(node_bandwidth, at_node.shared ? at_node.bandwidth.value : HUGE_VAL);
      for (LinkDirection* link : route.links)
        entry_for(on_links, &FluidPath::OnLink::link, link).bytes += link->shared ? on.bytes : 0;
      connections_.push_back({{from, to}, &route, weight * scale * on.bytes, weight * on.requests});
    }
    const double at_busiest_s = ratio(stage.busiest_node_bytes, node_bandwidth);
    busiest_link_s_ = std::max(busiest_link_s_, weight * scale * at_busiest_s);
    double sending_s = std::max(stage.requests * ratio(alone_s, messages), at_busiest_s);
    for (const FluidPath::OnLink& on : on_links) sending_s = std::max(sending_s, on.bytes / on.link->bandwidth.value);
    const double transit_s = weight * (stage.requests * ratio(latency_s, messages) + scale * sending_s);
    path_.delay_s += transit_s;
    path_.transit_s += transit_s;
  }

  const std::vector<OnConnection>& merged_connections() {
    if (!std::ranges::is_sorted(connections_, {}, &OnConnection::ends))
      std::ranges::stable_sort(connections_, {}, &OnConnection::ends);
    std::size_t kept = 0;
    for (const OnConnection& each : connections_) {
      if (kept == 0 || connections_[kept - 1].ends != each.ends) {
        connections_[kept++] = each;
      } else {
        connections_[kept - 1].bytes += each.bytes;
        connections_[kept - 1].messages += each.messages;
      }
    }
    connections_.resize(kept);
    return connections_;
  }

  /// A link is shared among connections, so a stream with many of them gets more of it.
  void add_links() {
    for (const OnConnection& connection : merged_connections()) {
      path_.network_bytes += connection.bytes;
      for (LinkDirection* link : connection.route->links) {
        FluidPath::OnLink& use = entry_for(path_.links, &FluidPath::OnLink::link, link);
        use.bytes += connection.bytes;
        use.messages += connection.messages;
        // These two hold sums until the loop below.
        use.message_weight += connection.bytes * connection.route->weight();
        use.weight += connection.bytes * connection.bytes;
      }
    }
    for (FluidPath::OnLink& use : path_.links) {
      const double equal_connections = use.bytes * use.bytes / use.weight;
      use.message_weight /= use.bytes;
      use.weight = use.message_weight *
                   LinkLoad::busy_connections(equal_connections, places_in_flight() * std::max(1.0, use.messages));
    }
  }

  /// In how many different chunks or objects the stream's outstanding requests lie, when it is held back.
  double places_in_flight() const {
    const Layout& layout = plan_.layout;
    double outstanding = rates_.depth;
    if (outstanding == 0) outstanding = open_loop_backlog + 32.0 * static_cast<double>(layout.targets.size());
    const auto chunk = static_cast<double>(layout.rows > 1 ? layout.stripe_bytes() : layout.unit);
    const double elsewhere = std::lerp(1.0, std::min(1.0, rates_.mean_size() / chunk), rates_.sequential_share);
    return 1 + (outstanding - 1) * elsewhere;
  }

  /// Writes are not limited so, since the drives' caches take them and let the stream move on.
  void limit_sequential_reads(double reads) {
    if (path_.drives.empty()) return;
    const Layout& layout = plan_.layout;
    double operations = 0;
    double busy_s = 0;
    for (const auto& [drive, on] : fan_outs_.of(layout, Op::read, rates_.read_size, hardware_.slots(), used_).drives) {
      operations += on.reads;
      busy_s +=
          on.reads * ServiceTime(hardware_.sheet(drive))
                         .occupancy_s(Op::read, on.read_bytes / on.reads, path_.drives.front().mix.sequential_share);
    }
    const double drives_of_a_place = std::max<double>(operations, layout.rows > 1 ? layout.data : 1);
    path_.most_iops = ratio(drives_of_a_place * places_in_flight(), reads * busy_s, HUGE_VAL);
  }

  FluidPath& path_;
  const StreamPlan& plan_;
  const IoRates& rates_;
  Hardware& hardware_;
  FanOutCache& fan_outs_;
  AddressRange used_ = addresses_used(plan_, rates_);
  double busiest_cores_s_ = 0;
  double busiest_link_s_ = 0;
  std::vector<OnConnection> connections_;  ///< One for each stage that uses it, until they are merged.
};

}  // namespace

void FluidPath::find(const StreamPlan& plan, const IoRates& rates, double passed_bytes, Hardware& hardware,
                     FanOutCache& fan_outs) {
  drives.clear();
  links.clear();
  nodes.clear();
  *this = {.links = std::move(links), .drives = std::move(drives), .nodes = std::move(nodes), .uncached = rates};
  const Layout& layout = plan.layout;
  if (plan.page_cache > Bytes() && !layout.empty()) {
    IoRates stream = rates;
    if (stream.footprint == Bytes()) stream.footprint = plan.context.volume_size;
    const PageCache::Estimate cache = PageCache::estimate(plan.page_cache, stream, passed_bytes);
    hits = cache.hit_share;
    hit_s = to_seconds(cache.hit_time);
    holds_until_bytes = cache.holds_until;
    delay_s = hits * hit_s;
    uncached.read_share = (rates.read_share - hits) / (1 - hits);
    uncached.gap_variation = std::lerp(rates.gap_variation, 1.0F, static_cast<float>(hits));
  }

  const DriveSlot first = layout.plain() ? hardware.slots()[layout.targets.front().drive] : DriveSlot();
  if (first.on && first.site == plan.host && plan.sources.empty()) {
    drives.push_back({layout.targets.front().drive, 1 - hits, uncached, 1 - hits});
  } else {
    PathBuilder(*this, plan, rates, hardware, fan_outs).build();
  }
  for (OnDrive& part : drives)
    part.occupancy_s = part.operations * ServiceTime(hardware.sheet(part.drive)).occupancy_s(part.mix);
}

}  // namespace iowatt::io

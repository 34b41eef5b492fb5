#include "sim/io/fluid/fluid_path.h"

#include <algorithm>

#include "core/ratio.h"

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

}  // namespace

void FluidPath::find(const StreamPlan& plan, const IoRates& rates, IoModel& io_model, FanOutCache& fan_outs) {
  drives.clear();
  links.clear();
  nodes.clear();
  failing = network_bytes = node_cpu_s = delay_s = mirrored_writes = 0;
  const Layout& layout = plan.layout;
  const Bytes footprint = rates.footprint > Bytes() ? rates.footprint : plan.context.volume_size;
  hits = layout.empty() || plan.page_cache == Bytes()
             ? 0
             : rates.read_share * std::min(0.999999, plan.page_cache / footprint);
  const double reads = rates.read_share - hits;
  const double writes = 1 - rates.read_share;
  uncached = rates;
  uncached.read_share = reads / (1 - hits);

  if (layout.plain() && plan.sources.empty()) {
    const DriveIndex drive = layout.targets.front().drive;
    if (const DriveSlot slot = io_model.slots()[drive]; slot.on && slot.site == plan.host)
      return drives.push_back({drive, 1 - hits, uncached, 1 - hits});
  }
  // Each returns the share of the requests that fail.
  const auto add_side = [&](const Layout& side, Op op, double size, double weight, bool awaited) {
    if (weight <= 0) return 0.0;
    const FanOut& found = fan_outs.of(side, op, size, io_model.slots());
    add(found, weight, size / FanOutCache::size_used(size), awaited, plan.host, io_model);
    return weight * found.failing;
  };
  double failed_reads = add_side(layout, Op::read, rates.read_size, reads, true);
  double failed_writes = add_side(layout, Op::write, rates.write_size, writes, !layout.mirror);
  if (layout.mirror) {
    failed_reads = add_side(*layout.mirror, Op::read, rates.read_size, failed_reads, true);
    failed_writes = std::min(failed_writes, add_side(*layout.mirror, Op::write, rates.write_size, writes, false));
    mirrored_writes = writes;
  }
  failing = failed_reads + failed_writes;
  for (const Layout& source : plan.sources) failing += add_side(source, Op::read, rates.write_size, 1, true);
  failing = std::min(failing, 1 - hits);
  // Until here, a mix has held sums: the reads, the bytes read and the bytes written.
  for (OnDrive& part : drives) {
    const IoRates sums = part.mix;
    part.mix = uncached;
    part.mix.read_share = std::min(1.0, sums.read_share / part.operations);
    part.mix.read_size = ratio(sums.read_size, sums.read_share, 4096);
    part.mix.write_size =
        part.mix.read_share < 1 - 1e-12 ? sums.write_size / (part.operations - sums.read_share) : 4096;
    const double spread =
        layout.table ? 1.0 * layout.table->width() / layout.data / static_cast<double>(layout.targets.size()) : 1;
    part.mix.footprint = Bytes(static_cast<std::uint64_t>(static_cast<double>(rates.footprint.value) * spread));
  }
}

void FluidPath::add(const FanOut& footprint, double weight, double scale, bool awaited, Site client,
                    IoModel& io_model) {
  delay_s += weight * footprint.delay_s;
  double operations = 0;
  for (const auto& [drive, on] : footprint.drives) operations += on.reads + on.writes;
  std::size_t place = 0;
  for (const auto& [drive, on] : footprint.drives) {
    OnDrive& part = entry_for(drives, &OnDrive::drive, drive, place++);
    if (part.operations == 0) part.mix = {.read_share = 0, .read_size = 0, .write_size = 0};
    part.operations += weight * (on.reads + on.writes);
    part.mix.read_share += weight * on.reads;
    part.mix.read_size += weight * scale * on.read_bytes;
    part.mix.write_size += weight * scale * on.written_bytes;
    if (awaited) part.latency_weight += weight * footprint.drive_stages * (on.reads + on.writes) / operations;
  }
  for (const auto& [site, cpu_s] : footprint.cpu_s) {
    entry_for(nodes, &OnNode::site, site).cpu_s += weight * cpu_s;
    node_cpu_s += weight * cpu_s;
  }
  add_hops(footprint, weight, scale, client, io_model);
}

void FluidPath::add_hops(const FanOut& footprint, double weight, double scale, Site client, IoModel& io_model) {
  for (std::size_t stage = 0; stage < SubRequest::stages; ++stage) {
    double messages = 0;
    double seconds = 0;
    for (const auto& [ends, on] : footprint.routes[stage]) {
      const Site from = ends.first == FanOut::client ? client : ends.first;
      const Site to = ends.second == FanOut::client ? client : ends.second;
      messages += on.messages;
      if (from == to) continue;
      const Route& route = io_model.network().route(from, to);
      seconds += on.messages * to_seconds(route.latency) + scale * on.bytes / route.bandwidth();
      if (on.bytes == 0) continue;
      network_bytes += weight * scale * on.bytes;
      for (LinkDirection* link : route.links) {
        OnLink& use = entry_for(links, &OnLink::link, link);
        use.bytes += weight * scale * on.bytes;
        use.weight = std::max(use.weight, route.weight());
      }
    }
    delay_s += weight * footprint.with_hops[stage] * ratio(seconds, messages);
  }
}

}  // namespace iowatt::io

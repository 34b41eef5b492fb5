#include "devices/layout/fan_out.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/random.h"

namespace iowatt {
namespace {

constexpr std::size_t most_fan_outs = 4096;

void add_messages(FanOut::Stage& stage, std::span<const SubRequest> sub_requests, double weight) {
  std::map<std::pair<Site, Site>, double> on_routes;
  std::map<std::pair<Site, bool>, double> at_nodes;  // By site, and whether it sends.
  for (const SubRequest& message : sub_requests) {
    if (message.kind != SubRequest::Kind::hop) continue;
    on_routes[{message.from, message.to}] += message.size;
    if (message.from != FanOut::client) at_nodes[{message.from, true}] += message.size;
    if (message.to != FanOut::client) at_nodes[{message.to, false}] += message.size;
  }
  if (on_routes.empty()) return;
  stage.requests += weight;
  for (const auto& [ends, bytes] : on_routes) {
    stage.routes[ends].requests += weight;
    stage.routes[ends].bytes += weight * bytes;
  }
  double busiest = 0;
  for (const auto& [end, bytes] : at_nodes) busiest = std::max(busiest, bytes);
  stage.busiest_node_bytes += weight * busiest;
}

/// The sub-requests are those of one stage of one request.
void add_stage(FanOut& fan_out, std::span<const SubRequest> sub_requests, double weight) {
  FanOut::Stage& stage = fan_out.stages[sub_requests.front().stage];
  add_messages(stage, sub_requests, weight);
  bool on_drives = false;
  Duration delay;
  std::map<Site, double> cpu_s;
  for (const SubRequest& each : sub_requests) {
    if (each.kind == SubRequest::Kind::work) {
      delay = std::max(delay, each.delay);
      if (each.cpu_s > 0) cpu_s[each.to] += each.cpu_s;
    } else if (each.kind == SubRequest::Kind::drive) {
      on_drives = true;
      FanOut::OnDrive& drive = fan_out.drives[each.drive];
      (each.op == Op::read ? drive.reads : drive.writes) += weight;
      (each.op == Op::read ? drive.read_bytes : drive.written_bytes) += weight * each.size;
    }
  }
  double busiest_s = 0;
  for (const auto& [site, on_node_s] : cpu_s) {
    fan_out.cpu_s[site] += weight * on_node_s;
    busiest_s = std::max(busiest_s, on_node_s);
  }
  stage.busiest_node_cpu_s += weight * busiest_s;
  stage.working_requests += cpu_s.empty() ? 0 : weight;
  fan_out.drive_stages += on_drives ? weight : 0;
  fan_out.delay_s += weight * to_seconds(delay);
}

void add_request(FanOut& fan_out, std::vector<SubRequest>& sub_requests, double weight) {
  std::ranges::stable_sort(sub_requests, {}, &SubRequest::stage);
  for (auto first = sub_requests.begin(); first != sub_requests.end();) {
    const auto end = std::ranges::upper_bound(first, sub_requests.end(), first->stage, {}, &SubRequest::stage);
    add_stage(fan_out, {first, end}, weight);
    first = end;
  }
}

/// To four binary digits.
double rounded_size(double size) {
  int exponent = 0;
  const double mantissa = std::frexp(std::clamp(size, 1.0, 0x1p31), &exponent);
  return std::ceil(std::ldexp(std::round(mantissa * 16) / 16, exponent));
}

/// More stripes than this are taken to be spread evenly over their device.
constexpr std::uint64_t few_stripes = 128;

/// Requests start at multiples of their size. Each group of stripes gets as many, evenly spread over its members.
std::vector<std::uint64_t> offsets_over_device(const Layout& layout, std::uint32_t size) {
  if (layout.unit == Layout::whole_volume) return {0};
  const std::uint64_t groups = layout.table->groups();
  const std::uint64_t rounds = layout.data == 1 && size <= layout.unit / 16 ? 1 : 4 * layout.data;
  std::vector<std::uint64_t> offsets;
  for (std::uint64_t stripe = 0; stripe < groups * rounds; ++stripe) {
    const std::uint64_t round = stripe / groups;
    const double place = (static_cast<double>(round) + std::fmod(static_cast<double>(stripe) * std::numbers::phi, 1)) /
                         static_cast<double>(rounds);
    const auto within = static_cast<std::uint64_t>(place * static_cast<double>(layout.data * layout.unit));
    // A request that is larger than a stripe starts wherever the one before it ends.
    offsets.push_back(size >= layout.stripe_bytes() ? stripe * size
                                                    : (stripe * layout.stripe_bytes() + within) / size * size);
  }
  return offsets;
}

std::vector<std::uint64_t> offsets_within(AddressRange used, const Layout& layout, std::uint32_t size) {
  const std::uint64_t places = std::max<std::uint64_t>(1, used.size / size);
  const std::uint64_t count =
      std::min(places, std::max<std::uint64_t>(64, (used.size / layout.stripe_bytes() + 1) * 4 * layout.data));
  std::vector<std::uint64_t> offsets;
  for (std::uint64_t i = 0; i < count; ++i) {
    const double place = static_cast<double>(i) + std::fmod(static_cast<double>(i) * std::numbers::phi, 1);
    offsets.push_back(used.start + size * static_cast<std::uint64_t>(place * static_cast<double>(places) /
                                                                     static_cast<double>(count)));
  }
  return offsets;
}

/// With a range of addresses that are `used`, it is of those.
FanOut sample(Layout layout, Op op, std::uint32_t size, std::span<const DriveSlot> drives, AddressRange used = {}) {
  if (used.size == 0) layout.salt.reset();
  layout.mirror.reset();
  const std::vector<std::uint64_t> offsets =
      used.size > 0 ? offsets_within(used, layout, size) : offsets_over_device(layout, size);
  const double weight = 1 / static_cast<double>(offsets.size());
  FanOut fan_out;
  std::vector<SubRequest> sub_requests;
  for (const std::uint64_t offset : offsets) {
    sub_requests.clear();
    if (add_sub_requests(layout, {.offset = offset, .size = size, .op = op}, FanOut::client, drives, 0, sub_requests)) {
      add_request(fan_out, sub_requests, weight);
    } else {
      fan_out.failing += weight;
    }
  }
  if (fan_out.failing > 1 - weight / 2) fan_out.failing = 1;
  return fan_out;
}

/// The sum over the drives of a device that is one stripe wide.
FanOut::OnDrive on_all_drives(const Striping& striping, Op op, double size) {
  thread_local std::map<std::array<std::uint64_t, 6>, FanOut::OnDrive> known;
  const auto bytes = static_cast<std::uint32_t>(rounded_size(size));
  const auto [entry, is_new] = known.try_emplace(
      {striping.data, striping.redundancy, striping.unit.value, striping.rows, static_cast<std::uint64_t>(op), bytes});
  FanOut::OnDrive& sum = entry->second;
  if (is_new) {
    Layout layout{.table = std::make_shared<StripeTable>(StripeTable::rotating(striping.width(), striping.width())),
                  .data = striping.data,
                  .unit = striping.unit > Bytes() ? striping.unit.value : Layout::whole_volume,
                  .rows = striping.rows};
    for (DriveIndex drive = 0; drive < striping.width(); ++drive) layout.targets.push_back({drive});
    const std::vector<DriveSlot> working(striping.width(), {FanOut::client, true});
    for (const auto& [drive, on] : sample(layout, op, bytes, working).drives)
      sum = {sum.reads + on.reads, sum.read_bytes + on.read_bytes, sum.writes + on.writes,
             sum.written_bytes + on.written_bytes};
  }
  return {sum.reads, sum.read_bytes * size / bytes, sum.writes, sum.written_bytes * size / bytes};
}

}  // namespace

DriveOperations drive_operations(const Striping& striping, const IoRates& stream) {
  const FanOut::OnDrive read = on_all_drives(striping, Op::read, stream.read_size);
  const FanOut::OnDrive write = on_all_drives(striping, Op::write, stream.write_size);
  const double reads = std::lerp(write.reads, read.reads, stream.read_share);
  DriveOperations operations{.count = reads + (1 - stream.read_share) * write.writes,
                             .mix = stream,
                             .parallel_reads = read.reads,
                             .parallel_writes = write.writes,
                             .writes_read_first = write.reads > 0};
  operations.mix.read_share = reads / operations.count;
  if (reads > 0) operations.mix.read_size = std::lerp(write.read_bytes, read.read_bytes, stream.read_share) / reads;
  operations.mix.write_size = write.written_bytes / write.writes;
  return operations;
}

double FanOutCache::size_used(const Layout& layout, double size) { return layout.table ? rounded_size(size) : 0x1p20; }

const FanOut& FanOutCache::of_unstriped(const Layout& layout, Op op, std::span<const DriveSlot> drives) {
  const bool works = layout.memory || (!layout.targets.empty() && drives[layout.targets.front().drive].on);
  const auto [entry, is_new] =
      unstriped_.try_emplace({op, works, layout.memory.has_value(), layout.latency, layout.node_cpu_s});
  if (!is_new) return entry->second;
  Layout alike{.targets = {{0}}, .latency = layout.latency, .node_cpu_s = layout.node_cpu_s};
  if (layout.memory) alike = {.memory = FanOut::only_site};
  const DriveSlot drive{FanOut::only_site, works};
  return entry->second = sample(alike, op, static_cast<std::uint32_t>(size_used(alike, 0)), {&drive, 1});
}

const FanOut& FanOutCache::of(const Layout& layout, Op op, double size, std::span<const DriveSlot> drives,
                              AddressRange used) {
  if (!layout.table) return of_unstriped(layout, op, drives);
  std::uint64_t state = 0;
  for (const Layout::Target& target : layout.targets)
    state = Random::mix(state + 2 * std::uint64_t{target.drive} + (drives[target.drive].on ? 1 : 2));
  if (used.size / layout.stripe_bytes() > few_stripes) used = {};
  if (used.size > 0)
    state = Random::mix(Random::mix(Random::mix(state + used.start) + used.size) + layout.salt.value_or(0));
  const auto bytes = static_cast<std::uint32_t>(size_used(layout, size));
  const Key key = {layout.table->edition(), state, static_cast<std::uint64_t>(op), bytes};
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  if (known_.size() >= most_fan_outs) known_.clear();
  return known_[key] = sample(layout, op, bytes, drives, used);
}

}  // namespace iowatt

#include "devices/layout/fan_out.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/random.h"

namespace iowatt {
namespace {

constexpr std::size_t most_fan_outs = 4096;

void add_request(FanOut& footprint, const std::vector<SubRequest>& sub_requests, double weight) {
  std::array<bool, SubRequest::stages> hops{};
  std::array<bool, SubRequest::stages> on_drives{};
  Duration delay;
  for (const SubRequest& sub_request : sub_requests) {
    if (sub_request.kind == SubRequest::Kind::hop) {
      hops[sub_request.stage] = true;
      FanOut::OnRoute& route = footprint.routes[sub_request.stage][{sub_request.from, sub_request.to}];
      route.messages += weight;
      route.bytes += weight * sub_request.size;
    } else if (sub_request.kind == SubRequest::Kind::work) {
      delay = std::max(delay, sub_request.delay);
      if (sub_request.cpu_s > 0) footprint.cpu_s[sub_request.to] += weight * sub_request.cpu_s;
    } else {
      on_drives[sub_request.stage] = true;
      FanOut::OnDrive& drive = footprint.drives[sub_request.drive];
      (sub_request.op == Op::read ? drive.reads : drive.writes) += weight;
      (sub_request.op == Op::read ? drive.read_bytes : drive.written_bytes) += weight * sub_request.size;
    }
  }
  for (std::size_t stage = 0; stage < SubRequest::stages; ++stage)
    footprint.with_hops[stage] += hops[stage] ? weight : 0;
  footprint.drive_stages += weight * static_cast<double>(std::ranges::count(on_drives, true));
  footprint.delay_s += weight * to_seconds(delay);
}

/// Requests start at multiples of their size. Each group of stripes gets as many, evenly spread over its members.
FanOut sample(Layout layout, Op op, std::uint32_t size, std::span<const DriveSlot> drives) {
  layout.salt.reset();
  layout.mirror.reset();
  const bool striped = layout.unit != Layout::whole_volume;
  const std::uint64_t groups = striped ? layout.table->groups() : 1;
  const std::uint64_t rounds = !striped ? 1 : layout.data == 1 && size <= layout.unit / 16 ? 1 : 4 * layout.data;
  FanOut footprint;
  std::vector<SubRequest> sub_requests;
  const double weight = 1 / static_cast<double>(groups * rounds);
  for (std::uint64_t round = 0; round < rounds; ++round) {
    for (std::uint64_t group = 0; group < groups; ++group) {
      const std::uint64_t stripe = round * groups + group;
      const double place =
          (static_cast<double>(round) + std::fmod(static_cast<double>(stripe) * std::numbers::phi, 1)) /
          static_cast<double>(rounds);
      const auto within = static_cast<std::uint64_t>(place * static_cast<double>(layout.data * layout.unit));
      // A request that is larger than a stripe starts wherever the one before it ends.
      const std::uint64_t offset = !striped ? 0
                                   : size >= layout.stripe_bytes()
                                       ? stripe * size
                                       : (stripe * layout.stripe_bytes() + within) / size * size;
      sub_requests.clear();
      if (add_sub_requests(layout, {.offset = offset, .size = size, .op = op}, FanOut::client, drives, 0,
                           sub_requests)) {
        add_request(footprint, sub_requests, weight);
      } else {
        footprint.failing += weight;
      }
    }
  }
  if (footprint.failing > 1 - weight / 2) footprint.failing = 1;
  return footprint;
}

}  // namespace

double FanOutCache::size_used(double size) {
  int exponent = 0;
  const double mantissa = std::frexp(std::clamp(size, 1.0, 0x1p31), &exponent);
  return std::ceil(std::ldexp(std::round(mantissa * 16) / 16, exponent));
}

const FanOut& FanOutCache::of(const Layout& layout, Op op, double size, std::span<const DriveSlot> drives) {
  std::uint64_t state = layout.memory ? Random::mix(*layout.memory + 1) : 0;
  for (const Layout::Target& target : layout.targets)
    state = Random::mix(state + 2 * std::uint64_t{target.drive} + (drives[target.drive].on ? 1 : 2));
  const auto bytes = static_cast<std::uint32_t>(size_used(size));
  const Key key = {layout.table ? layout.table->edition() : 0, state, static_cast<std::uint64_t>(op), bytes};
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  if (known_.size() >= most_fan_outs) known_.clear();
  return known_[key] = sample(layout, op, bytes, drives);
}

}  // namespace iowatt

#include "sim/io/footprint.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/random.h"

namespace iowatt {
namespace {

constexpr std::size_t most_footprints = 4096;

void add_request(Footprint& footprint, const std::vector<Leg>& legs, double weight) {
  std::array<bool, Leg::stages> hops{};
  std::array<bool, Leg::stages> on_drives{};
  Duration delay;
  for (const Leg& leg : legs) {
    if (leg.kind == Leg::Kind::hop) {
      hops[leg.stage] = true;
      Footprint::OnRoute& route = footprint.routes[leg.stage][{leg.from, leg.to}];
      route.messages += weight;
      route.bytes += weight * leg.size;
    } else if (leg.kind == Leg::Kind::work) {
      delay = std::max(delay, leg.delay);
      if (leg.cpu_s > 0) footprint.cpu_s[leg.to] += weight * leg.cpu_s;
    } else {
      on_drives[leg.stage] = true;
      Footprint::OnDrive& drive = footprint.drives[leg.drive];
      (leg.op == Op::read ? drive.reads : drive.writes) += weight;
      (leg.op == Op::read ? drive.read_bytes : drive.written_bytes) += weight * leg.size;
    }
  }
  for (std::size_t stage = 0; stage < Leg::stages; ++stage) footprint.with_hops[stage] += hops[stage] ? weight : 0;
  footprint.drive_stages += weight * static_cast<double>(std::ranges::count(on_drives, true));
  footprint.delay_s += weight * to_seconds(delay);
}

/// Requests start at multiples of their size. Each group of stripes gets as many, evenly spread over its members.
Footprint sample(Layout layout, Op op, std::uint32_t size, std::span<const DriveSlot> drives) {
  layout.salt.reset();
  layout.mirror.reset();
  const bool striped = layout.unit != Layout::whole_volume;
  const std::uint64_t groups = striped ? layout.table->groups() : 1;
  const std::uint64_t rounds = !striped ? 1 : layout.data == 1 && size <= layout.unit / 16 ? 1 : 4 * layout.data;
  Footprint footprint;
  std::vector<Leg> legs;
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
      legs.clear();
      if (add_legs(layout, {.offset = offset, .size = size, .op = op}, Footprint::client, drives, 0, legs)) {
        add_request(footprint, legs, weight);
      } else {
        footprint.failing += weight;
      }
    }
  }
  if (footprint.failing > 1 - weight / 2) footprint.failing = 1;
  return footprint;
}

}  // namespace

double Footprints::size_used(double size) {
  int exponent = 0;
  const double mantissa = std::frexp(std::clamp(size, 1.0, 0x1p31), &exponent);
  return std::ceil(std::ldexp(std::round(mantissa * 16) / 16, exponent));
}

const Footprint& Footprints::of(const Layout& layout, Op op, double size, std::span<const DriveSlot> drives) {
  std::uint64_t state = layout.memory ? Random::mix(*layout.memory + 1) : 0;
  for (const Layout::Target& target : layout.targets)
    state = Random::mix(state + 2 * std::uint64_t{target.drive} + (drives[target.drive].on ? 1 : 2));
  const auto bytes = static_cast<std::uint32_t>(size_used(size));
  const Key key = {layout.table ? layout.table->edition() : 0, state, static_cast<std::uint64_t>(op), bytes};
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  if (known_.size() >= most_footprints) known_.clear();
  return known_[key] = sample(layout, op, bytes, drives);
}

}  // namespace iowatt

#include "sim/engine/state/capacity.h"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <map>

namespace iowatt {
namespace {

const HostModel ledger_host{.cores = 4};
const DriveSheet ledger_drive;

ClusterView small_cluster() {
  ClusterView view;
  for (std::uint32_t i = 0; i < 3; ++i) {
    view.hosts.push_back({.id = i, .core_limit = 4, .memory_limit = 8_GiB, .model = &ledger_host, .devices = {i}});
    view.devices.push_back({.id = i, .host = i, .capacity = 100_GiB, .sheet = &ledger_drive});
  }
  for (std::uint32_t i = 0; i < 8; ++i) {
    view.guests.push_back({.id = i, .cores = 1.0 + i % 2, .memory = 1_GiB * (1 + i % 5), .volumes = {i}});
    view.volumes.push_back({.id = i, .guest = i, .size = 10_GiB * (1 + i)});
  }
  return view;
}

/// What a host must have reserved: for each guest on it or on its way there.
std::tuple<double, Bytes, Bytes> reserved_on(HostId host, const ClusterView& view,
                                             const std::map<GuestId, Placement>& moving) {
  std::tuple<double, Bytes, Bytes> sum;
  for (const Guest& guest : view.guests) {
    if (guest.host != host && !(moving.contains(guest.id) && moving.at(guest.id).host == host)) continue;
    sum = {std::get<0>(sum) + guest.cores, std::get<1>(sum) + guest.memory,
           std::get<2>(sum) + view.volumes[guest.id].size};
  }
  return sum;
}

TEST_CASE("the ledger grants exactly what fits, through any reserves, commits, aborts and releases") {
  CHECK(rc::check([](const std::vector<std::uint32_t>& steps) {
    ClusterView view = small_cluster();
    engine::CapacityLedger ledger(view);
    std::map<GuestId, Placement> moving;
    for (const std::uint32_t step : steps) {
      Random random(step);
      Guest& guest = view.guests[random.below(view.guests.size())];
      const auto host = static_cast<HostId>(random.below(3));
      if (const auto move = moving.extract(guest.id)) {
        host > 0 ? ledger.commit(guest, move.mapped()) : ledger.abort(guest, move.mapped());
      } else if (guest.host == host) {
        ledger.release(guest);
      } else {
        moving[guest.id] = {host, {host}};
        const auto [cores, memory, space] = reserved_on(host, view, moving);
        const bool fits = cores <= 4 && memory <= 8_GiB && space <= 100_GiB;
        RC_ASSERT(ledger.reserve(guest, moving[guest.id]) == fits);
        if (!fits) moving.erase(guest.id);
      }
      for (const Host& each : view.hosts) {
        const bool agrees = reserved_on(each.id, view, moving) ==
                            std::tuple(each.reserved_cores, each.reserved_memory, view.devices[each.id].reserved);
        RC_ASSERT(agrees);
      }
    }
  }));
}

}  // namespace
}  // namespace iowatt

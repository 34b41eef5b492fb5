#pragma once

#include <string>

#include "core/node.h"
#include "placement/io_aware/cost/migration_cost.h"
#include "placement/io_aware/forecast/member.h"

namespace iowatt::io_aware {

/// Six hosts that are on, each with 10 cores of 1,000 MIPS that draw 100 W at rest and 10 W more for each busy core.
struct SmallFleet {
  SmallFleet() {
    view.guests.reserve(64);
    for (HostId id = 0; id < 6; ++id) {
      view.hosts.push_back({.id = id,
                            .state = HostState::on,
                            .core_limit = 10,
                            .memory_limit = model->memory,
                            .model = model.get(),
                            .name = std::to_string(id)});
    }
  }

  /// A guest that asks for half of its cores, and changes 10 MB a second of its 1 GB. Guests of one size are of one
  /// entry.
  Guest& add_guest(double cores) {
    const auto id = static_cast<GuestId>(view.guests.size());
    view.guests.push_back({.id = id,
                           .cores = cores,
                           .memory = Bytes(1'000'000'000),
                           .cpu = 0.5,
                           .group = static_cast<std::uint32_t>(cores),
                           .name = std::to_string(id),
                           .dirty_rate = Bandwidth(10e6)});
    return view.guests.back();
  }
  void run_on(Guest& guest, HostId id) {
    Host& host = view.hosts[id];
    guest.host = id;
    guest.movable = true;
    host.guests.push_back(guest.id);
    host.reserved_cores += guest.cores;
    host.reserved_memory += guest.memory;
    ++view.revision;
  }

  std::shared_ptr<const HostModel> model = load_host(
      parse_yaml("{cores: 10, mips: 1000, memory: 100GB, link: 100MB/s, power: [100W, 200W], off_power: 0W}", "host"));
  ClusterView view;
  PolicyContext context{
      .random = Random(1),
      .interval = 60_s,
      .window = 60_s,
      .rules = {.io = false, .max_downtime = 300_ms, .max_rounds = 30, .migration_host_cpu = Share(0.2)}};
};

}  // namespace iowatt::io_aware

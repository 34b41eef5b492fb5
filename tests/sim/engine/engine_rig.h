#pragma once

#include <algorithm>

#include "sim/engine/guests/migrations.h"
#include "sim/engine/storage/drive_power.h"
#include "tests/support/planned_run.h"

namespace iowatt::engine {

/// The engine's parts with no policy and no life cycle. The first guest computes on the first host from time 0.
struct EngineRig : testing::PlannedRun {
  explicit EngineRig(const std::string& yaml) : PlannedRun(yaml) {
    for (const scenario::SitePlan& site : inventory.sites) network.add_site(site.link, Duration());
    state.add_arrivals(1);
    Placement place{0, std::vector<DeviceId>(view.guests[0].volumes.size(), 0)};
    state.place(0, place, [&] { power.wake(place, view.guests[0]); });
    state.set_running(0);
    cpu.start(0, {});
  }

  /// Does all that is due up to `time`, and reads the meters then.
  void run_until(Duration time) {
    for (;;) {
      channels.deliver_ends();
      schedule.completions.run_until(view.now);
      schedule.changes.run_until(view.now);
      cpu.flush();
      if (view.now == time) return meters.read_again();
      state.advance_to(io_model->advance(std::min({time, schedule.completions.next(), schedule.changes.next()})));
    }
  }

  ClusterState state{inventory};
  const ClusterView& view = state.view();
  Schedule schedule;
  Accounts accounts = Accounts::blank(inventory);
  Journal journal{view, {}};
  io::StarNetwork network;
  std::unique_ptr<io::IoModel> io_model = io::make_io_model(scenario.fidelity, &network);
  Meters meters{view.now, *io_model};
  CpuScheduler cpu{inventory, state, schedule.completions, *io_model, meters, accounts.cpu, accounts.energy};
  DrivePower drive_power{scenario, inventory, state, *io_model};
  DriveMeter drive_meter{scenario, inventory, state, *io_model, meters, accounts.energy, accounts.drives};
  HostPower power{scenario, state, schedule.completions, journal, accounts.usage};
  Channels channels{view, *io_model, cpu, drive_meter, meters, accounts.traffic};
  VolumeMap map{inventory, view};
  SloMonitor slo_monitor{scenario, inventory, state, accounts.slo};
  VolumeIo volumes{inventory, state, schedule.changes, meters, channels, map, slo_monitor, 0};
  Migrations migrations{{scenario, view, schedule.completions, network, cpu, channels, volumes, map,
                         accounts.migrations, accounts.traffic},
                        state,
                        power,
                        journal,
                        meters};
};

}  // namespace iowatt::engine

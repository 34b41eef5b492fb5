#include "sim/scenario/inventory/feasibility.h"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "core/limits.h"
#include "core/strings.h"

namespace iowatt::scenario {
namespace {

void check_total(double total, std::size_t limit, const char* things, const Location& where) {
  if (total > static_cast<double>(limit)) {
    throw InputError(where, fmt::format("this makes {:.0f} {}, over the limit of {}", total, things, limit));
  }
}

/// Why the guest cannot run on the empty host; nothing when it can.
std::string obstacle(const Guest& guest, const Host& host, const ClusterView& all) {
  if (guest.cores > host.core_limit + 1e-9) {
    return fmt::format("it needs {} cores, and {} has {}", guest.cores, quoted(host.name), host.core_limit);
  }
  if (guest.memory > host.memory_limit) {
    return fmt::format("it needs {} of memory, and {} has {}", rounded(guest.memory), quoted(host.name),
                       rounded(host.memory_limit));
  }
  for (const VolumeId id : guest.volumes) {
    const Volume& volume = all.volumes[id];
    Bytes largest;
    for (const DeviceId device : all.candidates(volume, host)) {
      if (ClusterView::suits(volume, all.devices[device])) largest = std::max(largest, all.devices[device].capacity);
    }
    if (largest == Bytes())
      return fmt::format("{} has no drive of the kind that its volume {} needs", quoted(host.name),
                         quoted(volume.name));
    if (largest < volume.size) {
      return fmt::format("its volume {} needs {}, and the largest drive for it on {} has {}", quoted(volume.name),
                         rounded(volume.size), quoted(host.name), rounded(largest));
    }
  }
  return "";
}

/// One host of each make-up.
std::vector<const Host*> distinct_hosts(const ClusterView& all) {
  std::vector<const Host*> hosts;
  for (const Host& host : all.hosts) {
    if (std::ranges::none_of(hosts, [&](const Host* other) { return other->model == host.model; }))
      hosts.push_back(&host);
  }
  return hosts;
}

}  // namespace

Bytes usable_memory() {
  auto bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) bytes = std::min<std::uint64_t>(bytes, limit.rlim_cur);
  if (std::uint64_t limit = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> limit) bytes = std::min(bytes, limit);
  return Bytes(bytes);
}

Bytes check_size(const Scenario& scenario) {
  double hosts = 0;
  double drives = 0;
  double guests = 0;
  double volumes = 0;
  double streams = 0;
  for (const HostGroup& group : scenario.hosts) {
    check_total(hosts += group.count, limits::hosts, "hosts", group.where);
    for (const LocalDevice& device : group.devices)
      check_total(drives += 1.0 * group.count * device.drives, limits::drives, "drives", group.where);
  }
  if (hosts == 0) throw InputError(scenario.where, "there are no hosts");
  for (const StoreSpec& store : scenario.stores) {
    check_total(drives += 1.0 * store.nodes * store.drives, limits::drives, "drives", store.where);
  }
  for (const GuestGroup& group : scenario.guests) {
    check_total(guests += group.count, limits::guests, "guests", group.where);
    for (const VolumeSpec& volume : group.volumes) {
      check_total(volumes += 1.0 * group.count * volume.count, limits::volumes, "volumes", volume.where);
      const bool stays = group.lifetime.mean == never && group.arrivals.empty() && !group.work && !volume.is_image;
      if (stays && volume.io && scenario.io) streams += 1.0 * group.count * volume.count;
    }
  }
  const double each_stream = scenario.fidelity == Fidelity::request ? 27e3 : 1e3;
  const Bytes needed(
      static_cast<std::uint64_t>(4e3 * hosts + 500 * drives + 1e3 * guests + 1.5e3 * volumes + each_stream * streams));
  if (needed > usable_memory()) {
    throw InputError(scenario.where,
                     fmt::format("the run needs {} of memory or more, and the limit here is {}: make it "
                                 "smaller, or use 'fidelity: auto' or 'fluid'",
                                 rounded(needed), rounded(usable_memory())));
  }
  return needed;
}

void check_guests_fit(const Inventory& inventory) {
  const ClusterView& all = inventory.all;
  const std::vector<const Host*> hosts = distinct_hosts(all);
  for (const Guest& guest : all.guests) {
    const Host& example = guest.needs_host ? all.hosts[*guest.needs_host] : *hosts.front();
    const auto takes_it = [&](const Host* host) { return obstacle(guest, *host, all).empty(); };
    if (guest.needs_host ? takes_it(&example) : std::ranges::any_of(hosts, takes_it)) continue;
    throw InputError(inventory.guests[guest.id].group->where,
                     fmt::format("the guest {} fits no host: {}", quoted(guest.name), obstacle(guest, example, all)));
  }
}

void check_run_ends(const Scenario& scenario, const Inventory& inventory) {
  const auto guest_ends = [](const GuestPlan& guest) {
    const auto finite = [](const CpuSpec& cpu) { return cpu.traces && !cpu.series(0)->loop; };
    return guest.lifetime != never || guest.group->work || finite(guest.group->cpu) ||
           std::ranges::any_of(guest.group->containers, finite, &ContainerSpec::cpu);
  };
  const auto volume_ends = [](const VolumePlan& volume) { return volume.facts.finite && !volume.spec->is_image; };
  if (scenario.duration || std::ranges::any_of(inventory.guests, guest_ends) ||
      std::ranges::any_of(inventory.volumes, volume_ends))
    return;
  throw InputError(scenario.where, "no trace, job or lifetime ends this run: give it a 'duration'");
}

}  // namespace iowatt::scenario

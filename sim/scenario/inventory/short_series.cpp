#include "sim/scenario/inventory/short_series.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/strings.h"

namespace iowatt::scenario {
namespace {

/// The run lasts at least this long.
Duration known_end(const Scenario& scenario, const Inventory& inventory) {
  if (scenario.duration) return *scenario.duration;
  Duration end;
  for (std::size_t id = 0; id < inventory.guests.size(); ++id) {
    const GuestPlan& guest = inventory.guests[id];
    const auto lasts = [&](Duration length) { end = length < never ? std::max(end, guest.start + length) : end; };
    lasts(guest.lifetime);
    if (guest.lifetime != never || guest.group->work) continue;
    const series::Series* load = guest.group->cpu.series(guest.instance);
    if (load != nullptr && !load->loop) lasts(load->length);
    for (const VolumeId volume : inventory.all.guests[id].volumes) lasts(inventory.volumes[volume].facts.length);
  }
  return end;
}

}  // namespace

void warn_of_short_series(const Scenario& scenario, const Inventory& inventory) {
  const Duration end = known_end(scenario, inventory);
  scenario.facility.carbon.check_lasts_until(end);
  scenario.facility.price.check_lasts_until(end);

  std::map<const GuestGroup*, std::pair<std::size_t, Duration>> short_loads;  // How many, and the most that one lacks.
  for (const GuestPlan& guest : inventory.guests) {
    const Duration stay = std::min(guest.lifetime, end - guest.start);
    const auto check = [&](const series::Series* load) {
      if (load == nullptr || guest.group->work || !load->ends_before(stay)) return;
      auto& [count, lack] = short_loads[guest.group];
      ++count;
      lack = std::max(lack, stay - load->length);
    };
    check(guest.group->cpu.series(guest.instance));
    for (const ContainerSpec& container : guest.group->containers)
      check(container.cpu.series(std::size_t{guest.instance} * container.count));
  }
  for (const auto& [group, found] : short_loads) {
    warn(
        fmt::format("{}: {} of the CPU series of {} end before the run does, by up to {}, and their last value holds; "
                    "'loop: true' repeats them",
                    to_text(group->where), found.first, quoted(group->name), rounded(found.second)));
  }
}

}  // namespace iowatt::scenario

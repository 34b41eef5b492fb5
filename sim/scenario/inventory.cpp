#include "sim/scenario/inventory.h"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/strings.h"
#include "sim/scenario/feasibility.h"

namespace iowatt {
namespace {

std::string numbered(const std::string& name, std::uint32_t index, std::uint32_t count) {
  return count == 1 ? name : fmt::format("{}-{}", name, index);
}

template <class Things>
std::vector<std::string> names_of(const Things& things) {
  std::vector<std::string> names;
  for (const auto& thing : things) names.push_back(thing.name);
  return names;
}

/// The start of the first interval of zero demand, but for the very first one.
Duration first_idle(const Series& series) {
  for (std::size_t i = 1; i < series.values.size(); ++i) {
    const bool rises = series.interpolate && i + 1 < series.values.size() && series.values[i + 1] != 0;
    if (series.values[i] == 0 && !rises) return series.times[i];
  }
  return never;
}

class Expansion {
public:
  explicit Expansion(const Scenario& scenario) : scenario_(scenario) {}

  Inventory expand() && {
    for (const HostGroup& group : scenario_.hosts) add_hosts(group);
    for (const StoreSpec& store : scenario_.stores) add_store(store);
    for (const GuestGroup& group : scenario_.guests) schedule_guests(group);
    std::ranges::stable_sort(result_.guests, {}, &GuestPlan::start);
    for (const GuestPlan& plan : result_.guests) add_guest(plan);
    for (const FailureSpec& failure : scenario_.failures) add_failure(failure);
    warn_of_unused_traces();
    return std::move(result_);
  }

private:
  void claim_name(const std::string& kind, const std::string& name, const Location& where) {
    if (!names_.insert(kind + "\n" + name).second)
      throw InputError(where, fmt::format("two {} are named {}", kind, quoted(name)));
  }

  Device& add_device(std::string name, const std::shared_ptr<const DriveModel>& model) {
    auto [known, is_new] = model_of_.try_emplace(model.get());
    if (is_new) {
      const auto index = static_cast<std::uint32_t>(result_.drive_models.size());
      known->second = model_like_.try_emplace(to_text(model->parameters()), index).first->second;
      if (known->second == index) result_.drive_models.push_back(model);
    }
    result_.first_drive.push_back(static_cast<DriveIndex>(result_.drives.size()));
    return all_.devices.emplace_back(Device{.id = static_cast<DeviceId>(all_.devices.size()),
                                            .capacity = model->sheet().capacity,
                                            .sheet = &result_.drive_models[known->second]->sheet(),
                                            .model = known->second,
                                            .name = std::move(name)});
  }

  std::uint32_t rack_for(const HostGroup& group) {
    const std::string name =
        group.rack.empty() ? fmt::format("\n{}", unracked_++ / scenario_.network.rack_size) : group.rack;
    const auto [rack, is_new] = racks_.try_emplace(name, result_.racks);
    result_.racks += is_new ? 1 : 0;
    return rack->second;
  }

  void add_hosts(const HostGroup& group) {
    for (std::uint32_t i = 0; i < group.count; ++i) {
      const HostModel& model = *group.models[i % group.models.size()];
      const double memory = std::min(0x1p63, static_cast<double>(model.memory.value) * scenario_.overcommit.memory);
      Host& host = all_.hosts.emplace_back(Host{.id = static_cast<HostId>(all_.hosts.size()),
                                                .core_limit = model.cores * scenario_.overcommit.cpu,
                                                .memory_limit = Bytes(static_cast<std::uint64_t>(memory)),
                                                .model = &model,
                                                .rack = rack_for(group),
                                                .name = numbered(group.name, i, group.count)});
      claim_name("hosts or stores", host.name, group.where);
      for (const auto& drive : group.devices) {
        Device& device = add_device(fmt::format("{}/{}", host.name, host.devices.size()), drive);
        device.host = host.id;
        host.devices.push_back(device.id);
        result_.drives.push_back({device.name, drive, device.id});
      }
    }
  }

  void add_store(const StoreSpec& store) {
    claim_name("hosts or stores", store.name, store.where);
    Device& device = add_device(store.name, store.device);
    device.drives = store.nodes * store.drives;
    device.replicas = *store.replicas;
    const std::uint64_t chunks = device.capacity.value / store.chunk->value * device.drives / device.replicas;
    device.capacity = *store.chunk * std::min(chunks, (std::uint64_t{1} << 62) / store.chunk->value);
    all_.stores.push_back(device.id);
    for (std::uint32_t i = 0; i < device.drives; ++i)
      result_.drives.push_back({fmt::format("{}/{}", store.name, i), store.device, device.id});
  }

  void schedule_guests(const GuestGroup& group) {
    claim_name("groups of guests", group.name, group.where);
    Random gaps = Random(scenario_.seed).fork("arrivals").fork(group.name);
    Random lifetimes = gaps.fork("lifetimes");
    Duration time = group.start;
    for (std::uint32_t i = 0; i < group.count; ++i) {
      GuestPlan plan{&group, i, time, group.lifetime.draw(lifetimes)};
      if (!group.arrivals.empty())
        plan = {&group, i, std::min(never, group.start + group.arrivals[i].start), group.arrivals[i].lifetime};
      if (group.cpu.until_idle) plan.lifetime = std::min(plan.lifetime, first_idle(*group.cpu.series(i)));
      if (plan.start < scenario_.duration.value_or(never)) result_.guests.push_back(plan);
      time = std::min(never, time + group.every.draw(gaps));
    }
  }

  std::optional<HostId> named_host(const GuestGroup& group) {
    if (group.host.empty()) return std::nullopt;
    const auto [known, is_new] = named_hosts_.try_emplace(group.host);
    if (is_new) {
      const auto host = std::ranges::find(all_.hosts, group.host, &Host::name);
      if (host == all_.hosts.end())
        throw InputError(group.where, unknown_name("host", group.host, names_of(all_.hosts)));
      known->second = host->id;
    }
    return known->second;
  }

  void add_guest(const GuestPlan& plan) {
    const GuestGroup& group = *plan.group;
    const Arrival row = group.arrivals.empty() ? Arrival() : group.arrivals[plan.instance];
    Guest& guest =
        all_.guests.emplace_back(Guest{.id = static_cast<GuestId>(all_.guests.size()),
                                       .kind = group.kind,
                                       .cores = row.cores.value_or(group.cores),
                                       .mips = group.mips.value_or(0),
                                       .memory = row.memory.value_or(group.memory),
                                       .cpu = group.cpu.traces || !group.containers.empty() ? 1 : group.cpu.constant,
                                       .needs_host = named_host(group),
                                       .group = static_cast<std::uint32_t>(&group - scenario_.guests.data()),
                                       .name = numbered(group.name, plan.instance, group.count)});
    if (group.cpu_limit) guest.cpu = std::min(guest.cpu, group.cpu_limit->value / guest.cores);
    for (const VolumeSpec& spec : group.volumes) {
      for (std::uint32_t i = 0; i < spec.count; ++i)
        add_volume(guest, spec, i, std::size_t{plan.instance} * spec.count + i);
    }
  }

  void choose_storage(Volume& volume, const VolumeSpec& spec) const {
    if (spec.media != VolumeSpec::Media::any)
      volume.needs_kind = spec.media == VolumeSpec::Media::hdd ? DriveKind::hdd : DriveKind::ssd;
    if (spec.storage == "local") return;
    volume.storage = spec.storage == "mirrored" ? StorageClass::mirrored : StorageClass::shared;
    if (spec.storage == "mirrored" && all_.hosts.size() < 2)
      throw InputError(spec.where, "a mirrored volume needs two hosts");
    if (spec.storage == "shared" && all_.stores.empty())
      throw InputError(spec.where, "a shared volume needs an entry in 'stores'");
    if (spec.storage == "mirrored" || spec.storage == "shared") return;
    std::vector<std::string> names = names_of(scenario_.stores);
    const auto store = std::ranges::find(names, spec.storage);
    if (store == names.end()) {
      names.insert(names.end(), {"local", "mirrored", "shared"});
      throw InputError(spec.where, unknown_name("storage", spec.storage, names));
    }
    volume.needs_store = all_.stores[static_cast<std::size_t>(store - names.begin())];
  }

  void add_volume(Guest& guest, const VolumeSpec& spec, std::uint32_t index, std::size_t instance) {
    Volume volume{.id = static_cast<VolumeId>(all_.volumes.size()),
                  .guest = guest.id,
                  .slo = &spec.slo,
                  .name = guest.name + "/" + numbered(spec.name, index, spec.count)};
    choose_storage(volume, spec);
    const Random random =
        Random(scenario_.seed).fork("io").fork(scenario_.guests[guest.group].name).fork(spec.name).fork(instance);
    VolumePlan plan{&spec, {instance, spec.size.value_or(Bytes()), random}};
    located(spec.where, [&] { size_volume(volume, plan); });
    guest.volumes.push_back(volume.id);
    all_.volumes.push_back(std::move(volume));
    result_.volumes.push_back(plan);
  }

  void size_volume(Volume& volume, VolumePlan& plan) {
    const VolumeSpec& spec = *plan.spec;
    if (!spec.size) {
      const Bytes extent = spec.io ? spec.io->facts(plan.context).extent : Bytes();
      plan.context.volume_size = extent > Bytes() ? std::max(extent, 4_KiB) : 10_GiB;
    }
    volume.size = plan.context.volume_size;
    if (spec.probe.io) {
      const StreamFacts probe = spec.probe.io->facts(plan.context);
      if (!probe.finite) throw InputError("the probe never ends: give it a 'runtime' or an 'io_size'");
    }
    if (!spec.io || spec.is_image) volume.declared = IoRates();
    if (!spec.io) return;
    plan.facts = spec.io->facts(plan.context);
    if (plan.facts.extent > volume.size && spec.fit == Fit::error) {
      throw InputError(
          fmt::format("the I/O of {} goes beyond its size of {}: it needs {} bytes ({}). Leave out 'size', "
                      "or add 'fit: wrap' or 'fit: scale'",
                      quoted(volume.name), rounded(volume.size), plan.facts.extent.value, rounded(plan.facts.extent)));
    }
    if (spec.is_image) return;
    const Workload& told = spec.expect ? *spec.expect : *spec.io;
    volume.declared = spec.expect ? told.facts(plan.context).declared : plan.facts.declared;
    if (volume.declared || spec.expect) volume.declared_workload = &told;
    volume.instance = plan.context.instance;
  }

  void warn_of_unused_traces() const {
    for (const GuestGroup& group : scenario_.guests) {
      for (const VolumeSpec& spec : group.volumes) {
        const std::size_t taken = std::size_t{group.count} * spec.count;
        if (taken == 0 || !spec.io || spec.io->instances() <= taken) continue;
        warn(fmt::format("{}: only {} of the trace's {} volumes are replayed; 'count: all' takes each",
                         to_text(spec.where), taken, spec.io->instances()));
      }
    }
  }

  void add_failure(const FailureSpec& spec) {
    const bool hosts = !spec.host.empty();
    const std::string& pattern = hosts ? spec.host : spec.device;
    const std::vector<std::string> names = hosts ? names_of(all_.hosts) : names_of(result_.drives);
    const std::size_t before = result_.failures.size();
    for (std::uint32_t i = 0; i < names.size(); ++i) {
      if (names[i] == pattern || fnmatch(pattern.c_str(), names[i].c_str(), 0) == 0)
        result_.failures.push_back({&spec, i});
    }
    if (result_.failures.size() == before)
      throw InputError(spec.where, unknown_name(hosts ? "host" : "drive", pattern, names));
  }

  const Scenario& scenario_;
  Inventory result_;
  ClusterView& all_ = result_.all;
  std::set<std::string> names_;
  std::map<std::string, std::uint32_t> racks_;
  std::uint32_t unracked_ = 0;
  std::map<std::string, HostId> named_hosts_;
  std::map<const DriveModel*, std::uint32_t> model_of_;
  std::map<std::string, std::uint32_t> model_like_;
};

}  // namespace

Inventory take_inventory(const Scenario& scenario) {
  check_size(scenario);
  Inventory inventory = Expansion(scenario).expand();
  check_guests_fit(inventory);
  check_run_ends(scenario, inventory);
  return inventory;
}

}  // namespace iowatt

#include "sim/scenario/inventory/inventory.h"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/strings.h"
#include "sim/scenario/inventory/effort.h"
#include "sim/scenario/inventory/feasibility.h"
#include "sim/scenario/inventory/short_series.h"

namespace iowatt::scenario {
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
Duration first_idle(const series::Series& series) {
  for (std::size_t i = 1; i < series.values.size(); ++i) {
    const bool rises = series.interpolate && i + 1 < series.values.size() && series.values[i + 1] != 0;
    if (series.values[i] == 0 && !rises) return series.times[i];
  }
  return never;
}

Bytes usable_capacity(Bytes of_a_drive, std::uint32_t drives, const Striping& striping) {
  if (striping.unit == Bytes()) return of_a_drive;
  const Bytes stripe = striping.share() * striping.data;
  const std::uint64_t stripes = of_a_drive.value / striping.share().value * drives / striping.width();
  return stripe * std::min(stripes, (std::uint64_t{1} << 62) / stripe.value);
}

/// The places in `names` of those that are the pattern, or match it.
std::vector<std::uint32_t> matching(const std::string& pattern, std::span<const std::string> names) {
  std::vector<std::uint32_t> places;
  for (std::uint32_t i = 0; i < names.size(); ++i) {
    if (names[i] == pattern || fnmatch(pattern.c_str(), names[i].c_str(), 0) == 0) places.push_back(i);
  }
  return places;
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
    warn_of_unlike_work();
    return std::move(result_);
  }

private:
  void claim_name(const std::string& kind, const std::string& name, const Location& where) {
    if (!names_.insert(kind + "\n" + name).second)
      throw InputError(where, fmt::format("two {} are named {}", kind, quoted(name)));
  }

  Device& add_device(std::string name, const std::shared_ptr<const DriveModel>& model, std::uint32_t drives,
                     const Striping& striping, const StoreSpec* store) {
    auto [known, is_new] = model_of_.try_emplace(model.get());
    if (is_new) {
      const auto index = static_cast<std::uint32_t>(result_.drive_models.size());
      known->second = model_like_.try_emplace(to_text(model->parameters()), index).first->second;
      if (known->second == index) result_.drive_models.push_back(model);
    }
    result_.devices.push_back({static_cast<DriveIndex>(result_.drives.size()), &striping, store});
    return all_.devices.emplace_back(Device{.id = static_cast<DeviceId>(all_.devices.size()),
                                            .capacity = usable_capacity(model->sheet().capacity, drives, striping),
                                            .sheet = &result_.drive_models[known->second]->sheet(),
                                            .model = known->second,
                                            .drives = drives,
                                            .replicas = 1 + striping.redundancy,
                                            .name = std::move(name),
                                            .data_chunks = striping.data,
                                            .chunk = striping.unit,
                                            .chunks_in_a_row = striping.rows});
  }

  /// `key` tells racks apart, where a name that a user chose may equal one that is made up.
  std::uint32_t rack(const std::string& key, const std::string& name) {
    const auto [known, is_new] = racks_.try_emplace(key, static_cast<std::uint32_t>(result_.racks.size()));
    if (is_new) result_.racks.push_back(name);
    return known->second;
  }

  std::uint32_t rack_for(const HostGroup& group) {
    if (!group.rack.empty()) return rack(group.rack, group.rack);
    const std::string name = fmt::format("rack{}", unracked_++ / scenario_.network.rack_size);
    return rack("\n" + name, name);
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
      result_.sites.push_back({host.name, model.link, host.rack});
      add_local_devices(host, group);
    }
  }

  /// A host's drives are numbered in one run, whether or not they are in sets.
  void add_local_devices(Host& host, const HostGroup& group) {
    std::uint32_t number = 0;
    for (const LocalDevice& local : group.devices) {
      const std::string last = local.drives > 1 ? fmt::format("-{}", number + local.drives - 1) : "";
      Device& device = add_device(fmt::format("{}/{}{}", host.name, number, last), local.model, local.drives,
                                  local.striping, nullptr);
      device.host = host.id;
      host.devices.push_back(device.id);
      for (std::uint32_t i = 0; i < local.drives; ++i)
        result_.drives.push_back({fmt::format("{}/{}", host.name, number++), local.model, device.id, host.id});
    }
  }

  void add_store(const StoreSpec& store) {
    claim_name("hosts or stores", store.name, store.where);
    const DeviceId id = add_device(store.name, store.device, store.nodes * store.drives, store.striping, &store).id;
    all_.stores.push_back(id);
    all_.devices[id].nodes = {store.nodes, store.link,     store.latency,
                              store.cores, store.cpu_time, (store.busy_power - store.idle_power) / store.cores};
    for (std::uint32_t node = 0; node < store.nodes; ++node) {
      const auto site = static_cast<Site>(result_.sites.size());
      result_.sites.push_back({.name = numbered(store.name, node, store.nodes), .link = store.link, .store = id});
      if (store.racks > 0) {
        const std::string name = fmt::format("{}-rack-{}", store.name, node % store.racks);
        result_.sites.back().rack = rack("\n" + name, name);
      }
      for (std::uint32_t i = node * store.drives; i < (node + 1) * store.drives; ++i)
        result_.drives.push_back({fmt::format("{}/{}", store.name, i), store.device, id, site});
    }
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
    const series::Arrival row = group.arrivals.empty() ? series::Arrival() : group.arrivals[plan.instance];
    Guest& guest = all_.guests.emplace_back(
        Guest{.id = static_cast<GuestId>(all_.guests.size()),
              .kind = group.kind,
              .cores = row.cores.value_or(group.cores),
              .mips = group.mips.value_or(0),
              .memory = row.memory.value_or(group.memory),
              .cpu = group.cpu.traces || !group.containers.empty() ? 1 : group.cpu.constant,
              .needs_host = named_host(group),
              .group = static_cast<std::uint32_t>(&group - scenario_.guests.data()),
              .name = group.ids.empty() ? numbered(group.name, plan.instance, group.count) : group.ids[plan.instance],
              .cpu_varies = group.cpu.traces || !group.containers.empty(),
              .dirty_rate = group.dirty_rate});
    if (group.cpu_limit) guest.cpu = std::min(guest.cpu, group.cpu_limit->value / guest.cores);
    for (const VolumeSpec& spec : group.volumes) {
      for (std::uint32_t i = 0; i < spec.count; ++i)
        add_volume(guest, spec, i, std::size_t{plan.instance} * spec.count + i);
    }
  }

  void choose_storage(Volume& volume, const VolumeSpec& spec) const {
    if (spec.media > 0) volume.needs_kind = static_cast<DriveKind>(spec.media - 1);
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
    volume.max_iops = spec.max_iops.value_or(volume.max_iops);
    volume.max_bandwidth = spec.max_bandwidth.value_or(volume.max_bandwidth);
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

  /// A job's `work` is time on its guest's cores, and those are as fast as its host's unless it has `mips`.
  void warn_of_unlike_work() const {
    const auto differs = [&](const Host& host) { return host.model->mips != all_.hosts.front().model->mips; };
    if (std::ranges::none_of(all_.hosts, differs)) return;
    for (const GuestGroup& group : scenario_.guests) {
      if (group.work <= Duration() || group.mips || !group.host.empty()) continue;
      warn(
          fmt::format("{}: the hosts differ in speed, so the 'work' of {} is more on some than on others, and policies "
                      "that place it differently do unlike work; give it 'mips'",
                      to_text(group.where), quoted(group.name)));
    }
  }

  void add_failure(const FailureSpec& spec) {
    const std::size_t before = result_.failures.size();
    const std::string pattern = spec.host + spec.device + spec.rack;
    const std::vector<std::string> names = !spec.host.empty()     ? names_of(result_.sites)
                                           : !spec.device.empty() ? names_of(result_.drives)
                                                                  : result_.racks;
    std::vector<std::uint32_t> found = matching(pattern, names);
    // Hosts come first among the sites. A pattern such as * that matches any of them is not about stores' nodes.
    if (!spec.host.empty() && !found.empty() && found.front() < all_.hosts.size())
      std::erase_if(found, [&](Site site) { return site >= all_.hosts.size(); });
    for (const std::uint32_t number : found) {
      FailurePlan& plan = result_.failures.emplace_back(FailurePlan{&spec, number});
      if (!spec.host.empty()) plan.sites = {number};
      if (!spec.device.empty()) plan.drive = number;
      for (Site site = 0; !spec.rack.empty() && site < result_.sites.size(); ++site) {
        if (result_.sites[site].rack == number) plan.sites.push_back(site);
      }
    }
    if (result_.failures.size() > before) return;
    throw InputError(spec.where, unknown_name(!spec.host.empty()     ? "host"
                                              : !spec.device.empty() ? "drive"
                                                                     : "rack",
                                              pattern, names));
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
  warn_of_short_series(scenario, inventory);
  inventory.fidelity = choose_fidelity(scenario, inventory);
  return inventory;
}

}  // namespace iowatt::scenario

#include "placement/io_aware/search/fleet.h"

#include <utility>

namespace iowatt::io_aware {

Fleet::Fleet(const ClusterView& cluster, Plan& plan)
    : cluster_(cluster), plan_(plan), states_(cluster.hosts.size(), HostState::off), boot_began_(cluster.hosts.size()) {
  std::map<std::uint64_t, std::size_t> numbers;
  for (const Host& host : cluster.hosts) {
    const HostModel& model = *host.model;
    std::uint64_t kind = 0;
    for (const double figure : {host.core_limit, static_cast<double>(host.memory_limit.value), model.mips,
                                model.link.value, model.power_at(0).value, model.power_at(0.5).value,
                                model.power_at(1).value, model.off_power.value, to_seconds(model.boot.time)})
      kind = hash_with(kind, figure);
    for (const DeviceId id : host.devices) {
      const Device& device = cluster.devices[id];
      for (const std::uint32_t figure : {device.model, device.drives, device.replicas, device.data_chunks})
        kind = hash_with(kind, figure);
    }
    const auto [number, is_new] = numbers.try_emplace(kind, kinds_.size());
    if (is_new) kinds_.emplace_back();
    kinds_[number->second].push_back(host.id);
    longest_boot_ = std::max(longest_boot_, model.boot.time);
  }
}

void Fleet::follow() {
  bool changed = false;
  for (const Host& host : cluster_.hosts) {
    if (std::exchange(states_[host.id], host.state) == host.state) continue;
    // Only the policy's own answers boot a host, and it has looked before each.
    if (host.state == HostState::booting) boot_began_[host.id] = followed_at_;
    plan_.reprice(host.id);
    changed = true;
  }
  followed_at_ = cluster_.now;
  if (!changed) return;
  const auto readiness = [&](HostId id) { return std::tuple(!cluster_.hosts[id].running(), wait_for(id), id); };
  for (std::vector<HostId>& kind : kinds_) std::ranges::sort(kind, {}, readiness);
}

Duration Fleet::wait_for(HostId id) const {
  const Host& host = cluster_.hosts[id];
  if (host.state == HostState::on || cluster_.now == Duration()) return {};
  if (host.state == HostState::booting && states_[id] == HostState::booting)
    return std::max(Duration(), boot_began_[id] + host.model->boot.time - cluster_.now);
  return host.model->boot.time + (host.state == HostState::shutting_down ? host.model->shutdown.time : Duration());
}

void Fleet::add_unused(std::vector<HostId>& hosts, std::size_t of_each_kind) const {
  const auto failed = [&](DeviceId id) { return cluster_.devices[id].failed; };
  for (const std::vector<HostId>& kind : kinds_) {
    std::size_t found = 0;
    for (auto id = kind.begin(); id != kind.end() && found < of_each_kind; ++id) {
      const Host& host = cluster_.hosts[*id];
      if (plan_.is_open(*id) || host.state == HostState::failed) continue;
      hosts.push_back(*id);
      // One that lacks a drive, or that guests have yet to leave, does not stand for its kind.
      found += host.reserved_cores > 0 || std::ranges::any_of(host.devices, failed) ? 0 : 1;
    }
  }
}

}  // namespace iowatt::io_aware

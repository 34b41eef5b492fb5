#include "sim/engine/hosts/host_power.h"

#include <algorithm>

namespace iowatt::engine {

HostPower::HostPower(const scenario::Scenario& scenario, ClusterState& state, EventQueue& completions, Journal& journal,
                     UsageAccounts& accounts)
    : scenario_(scenario),
      state_(state),
      completions_(completions),
      journal_(journal),
      accounts_(accounts),
      switches_(view_.hosts.size()) {
  for (const Host& host : view_.hosts) {
    if (scenario_.idle_hosts == scenario::Scenario::IdleHosts::on) wake(host.id, "");
  }
}

void HostPower::restart_accounts() {
  for (const Host& host : view_.hosts) accounts_.hosts_used[host.id] = state_.in_use(host.id);
  for (const Device& device : view_.devices) accounts_.devices_used[device.id] = !device.volumes.empty();
}

EventQueue::Event HostPower::enter_at(Duration time, HostId host, HostState state) {
  if (time > view_.now) return completions_.add(time, [=, this] { state_.set_host_state(host, state); });
  state_.set_host_state(host, state);
  return {};
}

Duration HostPower::wake(HostId host, std::string_view reason, std::string_view guest) {
  Switch& power = switches_[host];
  if (wanted(host)) {
    if (view_.hosts[host].state != HostState::shutting_down) completions_.cancel(power.stopping);
    return std::max(power.ready, view_.now);
  }
  const Duration start = std::max(view_.now, power.off_at);
  completions_.cancel(power.stopping);
  power.ready = start == Duration() ? start : start + view_.hosts[host].model->boot.time;
  power.booting = enter_at(start, host, HostState::booting);
  power.booted = enter_at(power.ready, host, HostState::on);
  if (start > Duration()) {
    ++accounts_.boots[host];
    journal_.add({Event::Kind::boot, guest, view_.hosts[host].name, {}, reason});
  }
  return power.ready;
}

Duration HostPower::wake(const Placement& placement, const Guest& guest) {
  Duration ready;
  for (const HostId host : state_.hosts_of(placement)) {
    accounts_.hosts_used[host] = true;
    if (view_.hosts[host].state != HostState::failed)
      ready = std::max(ready, wake(host, "the guest needs it", guest.name));
  }
  for (std::size_t i = 0; i < placement.devices.size(); ++i) {
    accounts_.devices_used[placement.devices[i]] = true;
    if (placement.mirrors[i]) accounts_.devices_used[*placement.mirrors[i]] = true;
  }
  return ready;
}

void HostPower::rest(const Placement& placement) {
  for (const HostId host : state_.hosts_of(placement)) rest(host);
}

void HostPower::rest(HostId host) {
  Switch& power = switches_[host];
  if (scenario_.idle_hosts == scenario::Scenario::IdleHosts::on || power.held_on || !wanted(host) ||
      state_.in_use(host))
    return;
  // The shutdown is an event even with no timeout, so that a guest that arrives in the same instant finds the host
  // still on.
  completions_.cancel(power.stopping);
  power.stopping = completions_.add(std::max(power.ready, view_.now) + scenario_.idle_timeout, [=, this] {
    if (!state_.in_use(host) && !switches_[host].held_on) shut_down(host, "it holds nothing");
  });
}

void HostPower::shut_down(HostId host, std::string_view reason) {
  journal_.add({.kind = Event::Kind::shutdown, .host = view_.hosts[host].name, .reason = reason});
  Switch& power = switches_[host];
  completions_.cancel(power.stopping);
  power.ready = never;
  power.off_at = view_.now + view_.hosts[host].model->shutdown.time;
  state_.set_host_state(host, HostState::shutting_down);
  power.stopping = enter_at(power.off_at, host, HostState::off);
}

Refusal HostPower::switch_on(HostId host, std::string_view reason) {
  if (host >= switches_.size()) return "there is no such host";
  if (view_.hosts[host].state == HostState::failed) return "it has failed, and cannot be switched on";
  switches_[host].held_on = true;
  wake(host, reason);
  return std::nullopt;
}

Refusal HostPower::switch_off(HostId host, std::string_view reason) {
  if (host >= switches_.size()) return "there is no such host";
  if (state_.in_use(host)) return "it is in use, and cannot be switched off";
  if (wanted(host) && view_.hosts[host].state != HostState::on) return "it is booting, and cannot be switched off";
  switches_[host].held_on = false;
  if (wanted(host)) shut_down(host, reason);
  return std::nullopt;
}

void HostPower::fail(HostId host) {
  Switch& power = switches_[host];
  for (const EventQueue::Event& event : {power.booting, power.booted, power.stopping}) completions_.cancel(event);
  power = {};
  state_.set_host_state(host, HostState::failed);
}

void HostPower::repair(HostId host) {
  state_.set_host_state(host, HostState::off);
  if (scenario_.idle_hosts == scenario::Scenario::IdleHosts::on || state_.in_use(host))
    wake(host, "it has been repaired");
}

}  // namespace iowatt::engine

#include "sim/engine/hosts/host_power.h"

namespace iowatt::engine {

HostPower::HostPower(RunState& run, const CapacityLedger& ledger, Compute& compute, DrivePower& drives)
    : scenario_(run.scenario),
      view_(run.view),
      ledger_(ledger),
      schedule_(run.schedule),
      compute_(compute),
      accounts_(run.accounts),
      journal_(run.journal),
      drives_(drives),
      switches_(view_.hosts.size()) {
  for (const Host& host : view_.hosts) {
    if (scenario_.idle_hosts == scenario::Scenario::IdleHosts::on) wake(host.id, "");
  }
}

void HostPower::enter(HostId host, HostState state) {
  compute_.touch(host);
  view_.hosts[host].state = state;
  drives_.set_site(host, state == HostState::on);
}

EventQueue::Event HostPower::enter_at(Duration time, HostId host, HostState state) {
  if (time > schedule_.now) return schedule_.completions.add(time, [=, this] { enter(host, state); });
  enter(host, state);
  return {};
}

Duration HostPower::wake(HostId host, std::string_view reason, std::string_view guest) {
  Switch& power = switches_[host];
  if (wanted(host)) {
    if (view_.hosts[host].state != HostState::shutting_down) schedule_.completions.cancel(power.stopping);
    return std::max(power.ready, schedule_.now);
  }
  const Duration start = std::max(schedule_.now, power.off_at);
  schedule_.completions.cancel(power.stopping);
  power.ready = start == Duration() ? start : start + view_.hosts[host].model->boot.time;
  power.booting = enter_at(start, host, HostState::booting);
  power.booted = enter_at(power.ready, host, HostState::on);
  if (start > Duration()) {
    ++accounts_.hosts[host].boots;
    journal_.add({Event::Kind::boot, guest, view_.hosts[host].name, {}, reason});
  }
  return power.ready;
}

Duration HostPower::wake(const Placement& placement, const Guest& guest) {
  Duration ready;
  for (const HostId host : ledger_.hosts_of(placement)) {
    accounts_.hosts[host].used = true;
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
  for (const HostId host : ledger_.hosts_of(placement)) rest(host);
}

void HostPower::rest(HostId host) {
  Switch& power = switches_[host];
  if (scenario_.idle_hosts == scenario::Scenario::IdleHosts::on || power.held_on || !wanted(host) ||
      ledger_.in_use(host))
    return;
  // Never at once: a guest that arrives in the same instant finds the host still on.
  schedule_.completions.cancel(power.stopping);
  power.stopping = schedule_.completions.add(std::max(power.ready, schedule_.now) + scenario_.idle_timeout, [=, this] {
    if (!ledger_.in_use(host) && !switches_[host].held_on) shut_down(host, "it holds nothing");
  });
}

void HostPower::shut_down(HostId host, std::string_view reason) {
  journal_.add({.kind = Event::Kind::shutdown, .host = view_.hosts[host].name, .reason = reason});
  Switch& power = switches_[host];
  schedule_.completions.cancel(power.stopping);
  power.ready = never;
  power.off_at = schedule_.now + view_.hosts[host].model->shutdown.time;
  enter(host, HostState::shutting_down);
  power.stopping = enter_at(power.off_at, host, HostState::off);
}

bool HostPower::refuse(HostId host, std::string_view reason, std::string_view of_policy) {
  journal_.add({.kind = Event::Kind::refusal,
                .host = host < switches_.size() ? view_.hosts[host].name : std::string_view(),
                .reason = both_reasons(reason, of_policy)});
  return false;
}

bool HostPower::switch_on(HostId host, std::string_view reason) {
  if (host >= switches_.size()) return refuse(host, "there is no such host", reason);
  if (view_.hosts[host].state == HostState::failed)
    return refuse(host, "it has failed, and cannot be switched on", reason);
  switches_[host].held_on = true;
  wake(host, reason);
  return true;
}

bool HostPower::switch_off(HostId host, std::string_view reason) {
  if (host >= switches_.size()) return refuse(host, "there is no such host", reason);
  if (ledger_.in_use(host)) return refuse(host, "it is in use, and cannot be switched off", reason);
  if (wanted(host) && view_.hosts[host].state != HostState::on)
    return refuse(host, "it is booting, and cannot be switched off", reason);
  switches_[host].held_on = false;
  if (wanted(host)) shut_down(host, reason);
  return true;
}

void HostPower::fail(HostId host) {
  Switch& power = switches_[host];
  for (const EventQueue::Event& event : {power.booting, power.booted, power.stopping})
    schedule_.completions.cancel(event);
  power = {};
  enter(host, HostState::failed);
}

void HostPower::repair(HostId host) {
  enter(host, HostState::off);
  if (scenario_.idle_hosts == scenario::Scenario::IdleHosts::on || ledger_.in_use(host))
    wake(host, "it has been repaired");
}

}  // namespace iowatt::engine

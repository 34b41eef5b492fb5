#include "placement/io_aware/search/reserve.h"

#include <fmt/core.h>

namespace iowatt::io_aware {

void Reserve::withdraw() {
  for (const MemberId id : expected_) plan_.remove(id);
  expected_.clear();
}

void Reserve::renew() {
  withdraw();
  // Room must last for as long as a guest that finds none would wait too long.
  Duration lead;
  for (const GuestId id : arrivals_.recent())
    lead = std::max(lead, fleet_.longest_boot() - fitter_.patience(cluster_.guests[id]));
  const std::vector<GuestId> guests =
      arrivals_.expected(cluster_.now, prices_.rules().idle_hosts_stay_on ? Duration() : lead);
  last_size_ = guests.size();
  // Arrivals that have only just begun may well be over before a host is up, so they are worth few hosts at first.
  const Duration age = arrivals_.guessing() ? Duration() : arrivals_.age(cluster_.now);
  const double most_hosts =
      static_cast<double>(plan_.open_hosts().size()) + (age < lead ? 10 * (age / lead) : HUGE_VAL);
  const double later = arrivals_.lasting_count(cluster_.now, prices_.horizon());
  for (const GuestId id : guests) {
    expected_.push_back(plan_.add({cluster_.guests[id], Member::Status::expected, cluster_, forecast_}));
    fitter_.put_anywhere(expected_.back(), later);
    if (static_cast<double>(plan_.open_hosts().size()) > most_hosts) break;
  }
}

bool Reserve::is_empty(const Host& host) const {
  return host.guests.empty() && host.moves == 0 &&
         std::ranges::all_of(host.devices, [&](DeviceId id) { return cluster_.devices[id].volumes.empty(); });
}

std::vector<Action> Reserve::switches() {
  if (prices_.rules().idle_hosts_stay_on) return {};
  const double rate = arrivals_.guessing() ? 0 : arrivals_.rate(cluster_.now);
  std::vector<Action> actions;
  for (const Host& host : cluster_.hosts) {
    OfHost& known = hosts_[host.id];
    known.held &= host.state != HostState::failed;
    const HostLoad& load = plan_.load(host.id);
    const bool needed = load.users > 0 || !is_empty(host);
    if (needed) known.last_needed = cluster_.now;
    // Waiting this long costs half as much as booting again, and is worth it while guests come more often than that.
    const Joules boot = host.model->boot.power * host.model->boot.time;
    const double patience_s = boot.value / std::max(1.0, prices_.standing(host.id)) / 2;
    const bool may_be_needed = rate * patience_s > 1 && to_seconds(cluster_.now - known.last_needed) < patience_s;
    if (load.users > load.present || (may_be_needed && host.running())) {
      if (known.held || host.state == HostState::failed) continue;
      known.held = true;
      actions.push_back(Action::switch_on(host.id).because(
          load.users > load.present
              ? fmt::format("keeps room for {} guests that may come while a host boots", last_size_)
              : "guests keep coming, and a boot costs more than a short wait"));
    } else if (!needed && host.state == HostState::on) {
      known.held = false;
      actions.push_back(Action::switch_off(host.id).because("it is empty, and no guest is expected to need it"));
    }
  }
  return actions;
}

}  // namespace iowatt::io_aware

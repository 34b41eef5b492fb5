#include "sim/engine/migrations.h"

#include <algorithm>

namespace iowatt {

bool Migrations::begin(GuestId id, Placement to) {
  ClusterView& view = machinery_.view;
  if (id >= view.guests.size() || !view.guests[id].movable || !machinery_.ledger.reserve(view.guests[id], to))
    return false;
  Placement from = view.placement_of(view.guests[id]);
  if (from.host == to.host && from.devices == to.devices && from.mirrors == to.mirrors) return true;
  view.guests[id].movable = false;
  ++view.hosts[from.host].moves;
  ++view.hosts[to.host].moves;
  const Duration ready = machinery_.power.wake(to);
  Move& move = moves_[id] = {
      .guest = id, .number = ++begun_, .from = std::move(from), .to = std::move(to), .start = ready, .awaited = 1};
  if (scenario_.io) copy_volumes(move, ready);
  move.timer = machinery_.schedule.local.add(ready, [this, id, number = move.number] { part_ready(id, number); });
  return true;
}

void Migrations::copy_volumes(Move& move, Duration start) {
  const std::vector<VolumeId>& volumes = machinery_.view.guests[move.guest].volumes;
  for (std::size_t i = 0; i < volumes.size(); ++i) {
    for (const std::optional<DeviceId>& device : {std::optional(move.to.devices[i]), move.to.mirrors[i]}) {
      if (!device || holds(move.from, i, *device)) continue;
      ++move.awaited;
      machinery_.storage.copy(machinery_.view.volumes[volumes[i]], *device, start,
                              [this, guest = move.guest, number = move.number] { part_ready(guest, number); });
    }
  }
}

void Migrations::part_ready(GuestId guest, std::uint64_t number) {
  const auto found = moves_.find(guest);
  if (found == moves_.end() || found->second.number != number || --found->second.awaited > 0) return;
  Move& move = found->second;
  machinery_.accounts.migrations.copy_time += machinery_.schedule.now - move.start;
  if (move.from.host == move.to.host) return commit(move);
  set_sending(move, true);
  const Guest& moving = machinery_.view.guests[guest];
  if (moving.kind == GuestKind::container || scenario_.migration.max_rounds == 0) stop_guest(move);
  send(move, moving.memory);
}

void Migrations::set_sending(Move& move, bool sending) {
  if (std::exchange(move.sending, sending) == sending) return;
  const MigrationSpec& spec = scenario_.migration;
  machinery_.compute.set_pace(move.guest, sending ? 1 - spec.slowdown.value : 1);
  for (const HostId host : {move.from.host, move.to.host}) {
    machinery_.compute.set_migration_load(host, move.guest,
                                          sending ? spec.host_cpu.value * machinery_.view.hosts[host].model->mips : 0);
  }
  if (spec.reserved) return;
  machinery_.storage.links().count_flow(move.from.host, move.to.host, sending ? 1 : -1);
  if (!move.to.devices.empty()) sending ? ++sending_with_volumes_ : --sending_with_volumes_;
}

void Migrations::send(Move& move, Bytes size) {
  Schedule& schedule = machinery_.schedule;
  move.round_bytes = size;
  move.round_start = schedule.now;
  const std::optional<Share>& reserved = scenario_.migration.reserved;
  if (!reserved && size > Bytes()) {
    move.flow = machinery_.platform.start_flow(move.from.host, move.to.host, size);
    flows_[*move.flow] = move.guest;
    return;
  }
  const std::vector<Host>& hosts = machinery_.view.hosts;
  const Bandwidth link = std::min(hosts[move.from.host].model->link, hosts[move.to.host].model->link);
  move.timer = schedule.local.add(schedule.now + size / (link * reserved.value_or(Share(1)).value),
                                  [this, &move] { round_sent(move); });
}

void Migrations::flow_arrived(FlowId flow) {
  const auto entry = flows_.extract(flow);
  if (!entry) return;
  Move& move = moves_.at(entry.mapped());
  move.flow.reset();
  round_sent(move);
}

void Migrations::stop_guest(Move& move) {
  move.stopped_at = machinery_.schedule.now;
  machinery_.compute.set_pace(move.guest, 0);
}

void Migrations::round_sent(Move& move) {
  const MigrationSpec& spec = scenario_.migration;
  Schedule& schedule = machinery_.schedule;
  const auto sent = static_cast<double>(move.round_bytes.value);
  machinery_.accounts.migrations.memory_bytes += sent;
  machinery_.accounts.network_bytes += sent;
  if (move.stopped_at) {
    move.timer = schedule.local.add(schedule.now + spec.resume, [this, &move] { commit(move); });
    return;
  }
  const double seconds = to_seconds(schedule.now - move.round_start);
  const double dirty = std::min(static_cast<double>(machinery_.view.guests[move.guest].memory.value),
                                inventory_.guests[move.guest].group->dirty_rate.value * seconds);
  if (++move.round >= spec.max_rounds || dirty * seconds <= to_seconds(spec.max_downtime) * sent) stop_guest(move);
  send(move, Bytes(static_cast<std::uint64_t>(dirty)));
}

void Migrations::commit(Move& move) {
  machinery_.compute.touch(move.from.host);
  machinery_.compute.touch(move.to.host);
  machinery_.ledger.commit(machinery_.view.guests[move.guest], move.to);
  Accounts& accounts = machinery_.accounts;
  ++accounts.migrations.completed;
  ++accounts.guests[move.guest].migrations;
  accounts.migrations.of_guests += move.from.host != move.to.host ? 1 : 0;
  close(move, true);
}

void Migrations::abort(GuestId id) {
  const auto found = moves_.find(id);
  if (found == moves_.end()) return;
  Move& move = found->second;
  machinery_.schedule.local.cancel(move.timer);
  if (move.flow) {
    machinery_.platform.cancel_flow(*move.flow);
    flows_.erase(*move.flow);
  }
  machinery_.ledger.abort(machinery_.view.guests[id], move.to);
  ++machinery_.accounts.migrations.aborted;
  close(move, false);
}

void Migrations::close(Move& move, bool completed) {
  const Duration now = machinery_.schedule.now;
  const Duration downtime = now - move.stopped_at.value_or(now);
  Accounts& accounts = machinery_.accounts;
  accounts.migrations.time += std::max(Duration(), now - move.start);
  accounts.migrations.downtime += downtime;
  accounts.guests[move.guest].downtime += downtime;
  set_sending(move, false);
  Guest& guest = machinery_.view.guests[move.guest];
  guest.movable = true;
  --machinery_.view.hosts[move.from.host].moves;
  --machinery_.view.hosts[move.to.host].moves;
  for (const VolumeId id : guest.volumes) machinery_.storage.follow(machinery_.view.volumes[id]);
  machinery_.power.rest(completed ? move.from : move.to);
  machinery_.revise();
  moves_.erase(guest.id);
}

void Migrations::abort_on_host(HostId host) {
  std::vector<GuestId> guests;
  for (const auto& [id, move] : moves_) {
    if (move.from.host == host || move.to.host == host) guests.push_back(id);
  }
  for (const GuestId id : guests) abort(id);
}

void Migrations::abort_on_device(DeviceId device) {
  const std::vector<VolumeId> volumes = machinery_.view.devices[device].volumes;
  for (const VolumeId id : volumes) abort(machinery_.view.volumes[id].guest);
}

void Migrations::publish() {
  for (const auto& [id, move] : moves_) {
    Host& host = machinery_.view.hosts[move.to.host];
    if (move.from.host != host.id) host.demand += machinery_.view.guests[id].demand(*host.model);
  }
}

}  // namespace iowatt

// The rounds of a move: each sends what the guest changed during the one before.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/ratio.h"
#include "sim/engine/guests/migrations.h"
#include "sim/io/bulk_workload.h"

namespace iowatt::engine {

void Migrations::start_round(Move& move) {
  move.round_start = run_.now();
  move.awaited = 1;
  // Blocks wait for a later round if they are few enough to go in the last, or add little to the memory's time.
  const double memory_s = ratio(static_cast<double>(move.dirty_memory.value), move.memory_rate);
  const double may_wait_s = std::max(to_seconds(run_.scenario.migration.max_downtime) / 2, memory_s / 10);
  for (Copy& copy : move.copies) {
    const bool few = static_cast<double>(copy.dirty.value) <= copy.rate * may_wait_s;
    if (few && !move.stopped) copy.dirty = {};
  }
  const auto at_once = static_cast<std::size_t>(
      std::ranges::count_if(move.copies, [](const Copy& copy) { return copy.dirty > Bytes(); }));
  for (Copy& copy : move.copies) {
    if (copy.dirty == Bytes()) continue;
    if (io::IoStream* tenant = volumes_.stream(copy.volume)) copy.when_last_sent = tenant->tally();
    send_copy(move, copy, at_once);
  }
  if (move.dirty_memory > Bytes()) send_memory(move);
  part_sent(move);
}

void Migrations::send_copy(Move& move, Copy& copy, std::size_t copies_at_once) {
  const Volume& volume = run_.view.volumes[copy.volume];
  const DeviceId source = map_.good_copy(volume).value_or(*volume.device);
  io::StreamPlan plan = io::bulk_writes(copy.dirty);
  plan.host = move.from.host;
  plan.owner = {volume.id, io::Owner::Kind::volume};
  plan.layout = map_.layout_on(volume, copy.to);
  plan.sources = {map_.layout_on(volume, source)};
  if (move.copy_rate) plan.cap.bandwidth = *move.copy_rate / static_cast<double>(copies_at_once);
  ++move.awaited;
  copy.channel = &channels_.open({Channel::Purpose::copy, move.guest, copy.to, source,
                                  [this, &move, &copy] {
                                    settle(move);
                                    copy.channel = nullptr;
                                    // A small round is mostly latency, and tells little of the rate.
                                    if (copy.rate == 0 || copy.dirty >= 16_MiB)
                                      copy.rate = static_cast<double>(copy.dirty.value) /
                                                  to_seconds(run_.now() - move.round_start);
                                    part_sent(move);
                                  }},
                                 std::move(plan));
}

Bandwidth Migrations::reserved_rate(const Move& move) const {
  const std::vector<Host>& hosts = run_.view.hosts;
  return std::min(hosts[move.from.host].model->link, hosts[move.to.host].model->link) *
         run_.scenario.migration.reserved->value;
}

void Migrations::send_memory(Move& move) {
  ++move.awaited;
  const auto sent = [this, &move] {
    settle(move);
    move.memory = nullptr;
    move.memory_rate = static_cast<double>(move.dirty_memory.value) / to_seconds(run_.now() - move.round_start);
    part_sent(move);
  };
  if (run_.scenario.migration.reserved) {
    move.reserved_left = static_cast<double>(move.dirty_memory.value);
    move.timer = run_.schedule.completions.add(run_.now() + move.dirty_memory / reserved_rate(move), sent);
  } else {
    move.memory = &channels_.open({.purpose = Channel::Purpose::memory, .guest = move.guest, .done = sent},
                                  io::memory_transfer(move.dirty_memory, move.from.host, move.to.host));
  }
}

void Migrations::part_sent(Move& move) {
  if (--move.awaited > 0) return;
  if (!move.stopped) {
    ++move.round;
    return plan_next_round(move);
  }
  const Duration resume = move.changes_host() ? run_.scenario.migration.resume : Duration();
  move.timer = run_.schedule.completions.add(run_.now() + resume, [this, &move] { commit(move); });
}

/// Sequential writes never meet, and random ones fall anywhere in the addresses that the stream uses.
Bytes Migrations::written_since_sent(const Copy& copy) const {
  io::IoStream* tenant = volumes_.stream(copy.volume);
  if (tenant == nullptr) return {};
  const io::IoTally done = tenant->tally().since(copy.when_last_sent);
  const StreamFacts& facts = tenant->plan().facts;
  const Bytes size = run_.view.volumes[copy.volume].size;
  const Bytes used = facts.declared ? facts.declared->footprint : facts.extent;
  const auto span = static_cast<double>((used > Bytes() ? std::min(used, size) : size).value);
  const double sequential = std::min(1.0, ratio(done.sequential, done.completed));
  const double distinct =
      std::lerp(-span * std::expm1(-done.bytes_written / span), std::min(span, done.bytes_written), sequential);
  return Bytes(static_cast<std::uint64_t>(std::llround(distinct)));
}

void Migrations::plan_next_round(Move& move) {
  const scenario::MigrationSpec& spec = run_.scenario.migration;
  const Guest& guest = run_.view.guests[move.guest];
  double seconds_needed = 0;
  for (Copy& copy : move.copies) {
    copy.dirty = written_since_sent(copy);
    seconds_needed = std::max(seconds_needed, static_cast<double>(copy.dirty.value) / copy.rate);
  }
  if (move.sending_memory) {
    const double changed =
        run_.inventory.guests[move.guest].group->dirty_rate.value * to_seconds(run_.now() - move.round_start);
    move.dirty_memory = Bytes(static_cast<std::uint64_t>(std::min(static_cast<double>(guest.memory.value), changed)));
    seconds_needed = std::max(seconds_needed, ratio(static_cast<double>(move.dirty_memory.value), move.memory_rate));
  }
  const bool converged = seconds_needed <= to_seconds(spec.max_downtime);
  if (!converged && move.round < spec.max_rounds) return start_round(move);
  if (move.changes_host() && !move.sending_memory) {
    // The memory has rounds of its own, unless the volumes have shown that more rounds do not help.
    if (converged) move.round = 0;
    set_sending_memory(move, true);
    move.dirty_memory = guest.memory;
    set_stopped(move, guest.kind == GuestKind::container || spec.max_rounds == 0);
  } else {
    set_stopped(move, true);
  }
  start_round(move);
}

void Migrations::set_sending_memory(Move& move, bool sending) {
  if (std::exchange(move.sending_memory, sending) == sending) return;
  const scenario::MigrationSpec& spec = run_.scenario.migration;
  compute_.set_pace(move.guest, sending ? 1 - spec.slowdown.value : 1);
  for (const HostId host : {move.from.host, move.to.host})
    compute_.set_migration_load(host, move.guest,
                                sending ? spec.host_cpu.value * run_.view.hosts[host].model->mips : 0);
}

/// A guest that stays on its host goes on computing, and only its I/O waits.
void Migrations::set_stopped(Move& move, bool stopped) {
  settle(move);
  if (std::exchange(move.stopped, stopped) == stopped) return;
  if (stopped && move.changes_host()) compute_.set_pace(move.guest, 0);
  for (const VolumeId id : run_.view.guests[move.guest].volumes) volumes_.set_paused(run_.view.volumes[id], stopped);
}

}  // namespace iowatt::engine

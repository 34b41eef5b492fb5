#include "sim/engine/guests/migration.h"

#include <algorithm>
#include <utility>

#include "core/ratio.h"
#include "sim/io/bulk_workload.h"

namespace iowatt::engine {

Migration::Migration(const Parts& parts, GuestId guest, Placement to, std::optional<Bandwidth> copy_rate,
                     Duration hosts_ready, std::function<void()> arrived)
    : parts_(parts),
      guest_(parts.view.guests[guest]),
      to_(std::move(to)),
      copy_rate_(copy_rate ? copy_rate : spec_.copy_rate),
      arrived_(std::move(arrived)),
      settled_(hosts_ready),
      timer_(parts.completions.add(hosts_ready, [this] { start_round(); })) {}

std::vector<Migration::Copy> Migration::list_copies() const {
  std::vector<Copy> copies;
  for (std::size_t i = 0; parts_.scenario.io && i < guest_.volumes.size(); ++i) {
    for (const std::optional<DeviceId>& device : {std::optional(to_.devices[i]), to_.mirrors[i]}) {
      if (device && !holds(from_, i, *device)) copies.push_back({.volume = guest_.volumes[i], .to = *device});
    }
  }
  return copies;
}

PreCopy Migration::plan_rounds() const {
  std::vector<Bytes> sizes(copies_.size());
  std::ranges::transform(copies_, sizes.begin(), [this](const Copy& copy) { return view_.volumes[copy.volume].size; });
  return {{spec_.max_rounds, spec_.max_downtime},
          changes_host() ? std::optional(PreCopy::memory_of(guest_)) : std::nullopt,
          sizes};
}

/// A guest that stays on its host goes on computing, and only its I/O waits.
void Migration::enter(Phase phase) {
  if (phase == phase_) return;
  settle();
  const bool loaded_hosts = loads_hosts();
  const bool stopped_guest = stops_guest();
  phase_ = phase;
  if (loads_hosts() || loaded_hosts)
    parts_.cpu.set_pace(guest_.id, stops_guest() ? 0 : loads_hosts() ? 1 - spec_.slowdown.value : 1);
  if (loads_hosts() != loaded_hosts) {
    for (const HostId host : {from_.host, to_.host}) {
      const double mips = loads_hosts() ? spec_.host_cpu.value * view_.hosts[host].model->mips : 0;
      parts_.cpu.set_migration_load(host, guest_.id, mips);
    }
  }
  if (stops_guest() != stopped_guest) {
    for (const VolumeId id : guest_.volumes) parts_.volumes.set_paused(view_.volumes[id], stops_guest());
  }
}

void Migration::start_round() {
  enter(rounds_.phase() == PreCopy::Phase::volumes  ? Phase::copying_volumes
        : rounds_.phase() == PreCopy::Phase::memory ? Phase::copying_memory
                                                    : Phase::stop_and_copy);
  round_start_ = view_.now;
  // The round itself counts as a part until all are under way, so that one with nothing to send ends too.
  parts_in_flight_ = 1;
  std::size_t at_once = 0;
  for (std::size_t i = 0; i < copies_.size(); ++i) at_once += rounds_.volume_bytes(i) > Bytes() ? 1 : 0;
  for (std::size_t i = 0; i < copies_.size(); ++i) {
    if (rounds_.volume_bytes(i) > Bytes()) send_copy(i, at_once);
  }
  if (rounds_.memory_bytes() > Bytes()) send_memory();
  part_sent();
}

void Migration::send_copy(std::size_t index, std::size_t copies_at_once) {
  Copy& copy = copies_[index];
  if (io::IoStream* tenant = parts_.volumes.stream(copy.volume)) copy.when_last_sent = tenant->tally();
  const Volume& volume = view_.volumes[copy.volume];
  const DeviceId source = parts_.map.good_copy(volume).value_or(*volume.device);
  io::StreamPlan plan = io::bulk_writes(rounds_.volume_bytes(index));
  plan.host = from_.host;
  plan.owner = {volume.id, io::Owner::Kind::volume};
  plan.layout = parts_.map.layout_on(volume, copy.to);
  plan.sources = {parts_.map.layout_on(volume, source)};
  if (copy_rate_) plan.cap.bandwidth = *copy_rate_ / static_cast<double>(copies_at_once);
  const auto sent = [this, index] {
    settle();
    copies_[index].channel = nullptr;
    rounds_.volume_sent(index, view_.now - round_start_);
    part_sent();
  };
  ++parts_in_flight_;
  copy.channel = &parts_.channels.open({Channel::Purpose::copy, guest_.id, copy.to, source, sent}, std::move(plan));
}

void Migration::send_memory() {
  const Bytes bytes = rounds_.memory_bytes();
  const auto sent = [this] {
    settle();
    memory_ = nullptr;
    rounds_.memory_sent(view_.now - round_start_);
    part_sent();
  };
  ++parts_in_flight_;
  if (spec_.reserved) {
    reserved_bytes_left_ = static_cast<double>(bytes.value);
    timer_ = parts_.completions.add(view_.now + bytes / reserved_rate(), sent);
  } else {
    memory_ = &parts_.channels.open({.purpose = Channel::Purpose::memory, .guest = guest_.id, .done = sent},
                                    io::memory_transfer(bytes, from_.host, to_.host));
  }
}

void Migration::part_sent() {
  if (--parts_in_flight_ > 0) return;
  if (phase_ == Phase::stop_and_copy) {
    enter(Phase::resuming);
    timer_ = parts_.completions.add(view_.now + (changes_host() ? spec_.resume : Duration()), arrived_);
    return;
  }
  std::vector<Bytes> written(copies_.size());
  std::ranges::transform(copies_, written.begin(), [this](const Copy& copy) { return written_since_sent(copy); });
  rounds_.next_round(view_.now - round_start_, written);
  start_round();
}

Bytes Migration::written_since_sent(const Copy& copy) const {
  io::IoStream* tenant = parts_.volumes.stream(copy.volume);
  if (tenant == nullptr) return {};
  const io::IoTally done = tenant->tally().since(copy.when_last_sent);
  const StreamFacts& facts = tenant->plan().facts;
  return PreCopy::distinct_bytes(done.bytes_written, std::min(1.0, ratio(done.sequential, done.completed)),
                                 facts.declared ? facts.declared->footprint : facts.extent,
                                 view_.volumes[copy.volume].size);
}

Bandwidth Migration::reserved_rate() const { return Bandwidth(route().bandwidth()) * spec_.reserved->value; }

void Migration::settle() {
  if (view_.now <= settled_) return;
  const Duration interval = view_.now - std::exchange(settled_, view_.now);
  MigrationAccounts& accounts = parts_.accounts;
  accounts.time += interval;
  if (std::ranges::any_of(copies_, [](const Copy& copy) { return copy.channel != nullptr; }))
    accounts.copy_time += interval;
  if (stops_guest()) {
    accounts.downtime += interval;
    accounts.guests[guest_.id].downtime += interval;
  }
  if (reserved_bytes_left_ <= 0) return;
  const double rate = reserved_rate().value;
  const bool all_sent = rate * (to_seconds(interval) + 1e-9) >= reserved_bytes_left_;
  const double sent = all_sent ? reserved_bytes_left_ : rate * to_seconds(interval);
  reserved_bytes_left_ -= sent;
  parts_.traffic.migrated_memory_bytes += sent;
  parts_.traffic.network_bytes += sent;
  for (io::LinkDirection* link : route().links) link->bytes += sent;
}

void Migration::end() {
  settle();
  parts_.completions.cancel(timer_);
  if (memory_ != nullptr) parts_.channels.close(*std::exchange(memory_, nullptr));
  for (Copy& copy : copies_) {
    if (copy.channel != nullptr) parts_.channels.close(*std::exchange(copy.channel, nullptr));
  }
  enter(Phase::ended);
}

}  // namespace iowatt::engine

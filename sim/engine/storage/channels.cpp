#include "sim/engine/storage/channels.h"

#include <utility>

namespace iowatt::engine {
namespace {

/// A request weighs as much as 128 KiB of transfer when a drive's energy is shared out.
double drive_cost(double requests, double bytes) { return requests + bytes / 131072; }

}  // namespace

Channel& Channels::open(Channel channel, io::StreamPlan plan) {
  plan.counted = channel.purpose == Channel::Purpose::tenant;
  if (channel.guest && plan.owner.kind == io::Owner::Kind::nobody)
    plan.owner = {*channel.guest, io::Owner::Kind::guest};
  if (channel.purpose >= Channel::Purpose::copy)
    plan.owner.cause = channel.purpose >= Channel::Purpose::rebuild ? io::Cause::rebuild : io::Cause::migration;
  if (uses_cpu(channel)) {
    plan.payer = {*channel.guest, channel.purpose == Channel::Purpose::copy};
    cpu_.count_stream(*channel.guest, 1);
  }
  channel.stream = io_model_.start(std::move(plan));
  Channel& opened = *channels_.emplace_back(std::make_unique<Channel>(std::move(channel)));
  if (opened.stream->plan().watched) watched_[opened.stream.get()] = &opened;
  return opened;
}

void Channels::move(Channel& channel, Site host, Layout layout, std::optional<DeviceId> device,
                    std::optional<DeviceId> other) {
  bill(channel);
  channel.stream->move(host, std::move(layout));
  channel.device = device;
  channel.other = other;
}

void Channels::close(Channel& channel) {
  if (!std::exchange(channel.open, false)) return;
  channel.stream->stop();
  watched_.erase(channel.stream.get());
  if (uses_cpu(channel)) cpu_.count_stream(*channel.guest, -1);
  if (!channel.stream->spent()) return;
  // A spent stream may be large, and many may end between two readings of the meters.
  bill(channel);
  channel.stream.reset();
}

void Channels::deliver_ends() {
  for (const io::IoStream* stream : io_model_.take_ended()) {
    const auto found = watched_.find(stream);
    if (found == watched_.end()) continue;
    Channel& channel = *found->second;
    const std::function<void()> done = std::move(channel.done);
    close(channel);
    done();
  }
}

void Channels::settle() {
  for (std::size_t i = 0; i < channels_.size(); ++i) {
    if (i + 3 < channels_.size() && channels_[i + 3]->stream) channels_[i + 3]->stream->prefetch();
    Channel& channel = *channels_[i];
    if (channel.stream) bill(channel);
    if (!channel.stream || (!channel.open && channel.stream->spent())) channels_[i].reset();
  }
  std::erase(channels_, nullptr);
}

void Channels::bill(Channel& channel) {
  const io::IoTally& tally = channel.stream->tally();
  const io::IoTally done = tally.since(channel.billed);
  channel.billed = tally;
  traffic_.network_bytes += done.network_bytes;
  using enum Channel::Purpose;
  if (channel.purpose == tenant) served_ += done;
  if (channel.purpose == image) traffic_.image_bytes += done.bytes();
  if (channel.purpose == copy) traffic_.migrated_volume_bytes += done.bytes();
  if (channel.purpose == memory) traffic_.migrated_memory_bytes += done.network_bytes;
  if (channel.purpose == rebuild) traffic_.rebuilt_bytes += done.bytes();
  if (channel.stream->plan().watched && channel.purpose <= image) progress_ += done.completed + done.failed;
  if (channel.device) bill_devices(channel, done);
}

void Channels::bill_devices(const Channel& channel, const io::IoTally& done) {
  const bool copying = channel.purpose >= Channel::Purpose::copy;
  const DriveMeter::Cause cause{channel.guest, !copying        ? Part::storage_active
                                               : channel.guest ? Part::storage_migration
                                                               : Part::repair};
  const double cost =
      done.completed > 0 ? drive_cost(done.completed, done.bytes()) * (1 - done.cache_hits / done.completed) : 0;
  // Within one device, a copy or a repair reads there as well.
  const double reads_within = channel.other ? 0 : static_cast<double>(channel.stream->plan().sources.size());
  meter_.add_use(*channel.device, cause, cost * (1 + reads_within));
  if (channel.other)
    meter_.add_use(*channel.other, cause, copying ? cost : drive_cost(done.writes, done.bytes_written));
  if (done.node_cpu_s <= 0) return;
  for (const std::optional<DeviceId>& device : {channel.device, channel.other}) {
    if (device && !view_.devices[*device].host) return meter_.add_node_cpu(*device, cause, done.node_cpu_s);
  }
}

}  // namespace iowatt::engine

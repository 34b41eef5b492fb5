#pragma once

#include <functional>
#include <memory>
#include <unordered_map>
#include <vector>

#include "sim/engine/hosts/cpu_scheduler.h"
#include "sim/engine/storage/drive_meter.h"

namespace iowatt::engine {

/// A stream of the run, and what it is for.
struct Channel {
  enum class Purpose : std::uint8_t { tenant, image, probe, copy, memory, rebuild, rebalance };

  Purpose purpose = Purpose::tenant;
  std::optional<GuestId> guest;
  std::optional<DeviceId> device;
  std::optional<DeviceId> other;  ///< A mirror, or the source of a copy.
  /// Called if the stream ends by itself, after the channel is closed.
  std::function<void()> done;

  std::shared_ptr<io::IoStream> stream;
  io::IoTally billed;
  bool open = true;
};

/// All the streams of a run. It enters what they do in the accounts, and tells their owners when they end.
class Channels final : public Meter {
public:
  Channels(const ClusterView& view, io::IoModel& io_model, CpuScheduler& cpu, DriveMeter& meter, Meters& meters,
           TrafficAccounts& traffic)
      : Meter(meters, Stage::streams), view_(view), io_model_(io_model), cpu_(cpu), meter_(meter), traffic_(traffic) {}

  /// The channel lasts until it is closed.
  Channel& open(Channel channel, io::StreamPlan plan);
  /// Its requests come from that host, and go to those devices, from now on.
  void move(Channel& channel, Site host, Layout layout, std::optional<DeviceId> device, std::optional<DeviceId> other);
  void close(Channel& channel);
  /// Closes those whose streams have ended, and calls their `done`.
  void deliver_ends();

  bool any() const { return !channels_.empty(); }
  /// The sum of all volumes' own I/O so far. Its `issued` is not kept.
  const io::IoTally& served() const { return served_; }
  /// Requests that streams with an end have got through.
  double progress() const { return progress_; }

private:
  static bool uses_cpu(const Channel& channel) { return channel.guest && channel.purpose != Channel::Purpose::memory; }
  void settle() override;
  void bill(Channel& channel);
  void bill_devices(const Channel& channel, const io::IoTally& done);

  const ClusterView& view_;
  io::IoModel& io_model_;
  CpuScheduler& cpu_;
  DriveMeter& meter_;
  TrafficAccounts& traffic_;
  std::vector<std::unique_ptr<Channel>> channels_;
  std::unordered_map<const io::IoStream*, Channel*> watched_;
  io::IoTally served_;
  double progress_ = 0;
};

}  // namespace iowatt::engine

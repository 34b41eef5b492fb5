#pragma once

#include <functional>
#include <unordered_map>

#include "sim/engine/hosts/compute.h"
#include "sim/engine/metering/drive_meter.h"

namespace iowatt::engine {

/// A stream of the run, and what it is for.
struct Channel {
  enum class Purpose : std::uint8_t { tenant, image, probe, copy, memory, rebuild, rebalance };

  Purpose purpose = Purpose::tenant;
  std::optional<GuestId> guest;
  std::optional<DeviceId> device;
  std::optional<DeviceId> other;  ///< A mirror, or the source of a copy.
  /// Called if it ends by itself, after it is closed.
  std::function<void()> done;

  std::shared_ptr<io::IoStream> stream;
  io::IoTally billed;
  bool open = true;
};

/// All the streams of a run. It enters what they do in the accounts, and tells their owners when they end.
class Channels {
public:
  Channels(RunState& run, io::IoModel& io_model, Compute& compute, DriveMeter& meter)
      : run_(run), io_model_(io_model), compute_(compute), meter_(meter) {}

  /// The channel lasts until it is closed.
  Channel& open(Channel channel, io::StreamPlan plan);
  /// Its requests come from that host, and go to those devices, from now on.
  void move(Channel& channel, Site host, Layout layout, std::optional<DeviceId> device, std::optional<DeviceId> other);
  void close(Channel& channel);
  /// Closes those whose streams have ended, and calls their `done`.
  void deliver_ends();

  /// Bills all up to now.
  void settle();

  bool any() const { return !channels_.empty(); }
  /// Of all volumes' own I/O so far. Its `issued` is not kept.
  const io::IoTally& served() const { return served_; }
  /// Requests that streams with an end have got through.
  double progress() const { return progress_; }

private:
  static bool uses_cpu(const Channel& channel) { return channel.guest && channel.purpose != Channel::Purpose::memory; }
  void bill(Channel& channel);
  void bill_devices(const Channel& channel, const io::IoTally& done);

  RunState& run_;
  io::IoModel& io_model_;
  Compute& compute_;
  DriveMeter& meter_;
  std::vector<std::unique_ptr<Channel>> channels_;
  std::unordered_map<const io::IoStream*, Channel*> watched_;
  io::IoTally served_;
  double progress_ = 0;
};

}  // namespace iowatt::engine

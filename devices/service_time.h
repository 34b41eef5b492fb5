#pragma once

#include <algorithm>

#include "core/ratio.h"
#include "devices/drive_model.h"

namespace iowatt {

/// How long a drive takes over requests, as far as its data sheet tells. Policies plan by it, and the causes of slow
/// requests are apportioned by it. The drive models themselves know more. All times are in seconds.
class ServiceTime {
public:
  explicit ServiceTime(const DriveSheet& sheet) : sheet_(sheet) {}

  /// The latency of one request on an idle drive. An HDD need not seek for the `sequential` share of its requests.
  double latency_s(Op op, double bytes, double sequential = 0) const {
    return to_seconds(op == Op::read ? sheet_.read_latency : sheet_.write_latency) * seeking(sequential) +
           transfer_s(op, bytes);
  }
  /// How much of a busy drive's time one request takes. An HDD seeks and then transfers, and an SSD does the two side
  /// by side.
  double occupancy_s(Op op, double bytes, double sequential = 0) const {
    return seeks() ? command_s(op) * seeking(sequential) + transfer_s(op, bytes)
                   : std::max(command_s(op), transfer_s(op, bytes));
  }

  // The same for the mean request of a stream.
  double latency_s(const IoRates& mix) const {
    return mean(mix, [&](Op op, double bytes) { return latency_s(op, bytes, mix.sequential_share); });
  }
  double occupancy_s(const IoRates& mix) const {
    return mean(mix, [&](Op op, double bytes) { return occupancy_s(op, bytes, mix.sequential_share); });
  }
  /// The mean request's time by the rated IOPS alone.
  double command_s(const IoRates& mix) const {
    return mean(mix, [&](Op op, double /*bytes*/) { return command_s(op); });
  }
  /// The mean request's time by the rated bandwidth alone.
  double transfer_s(const IoRates& mix) const {
    return mean(mix, [&](Op op, double bytes) { return transfer_s(op, bytes); });
  }

  bool seeks() const { return sheet_.kind == DriveKind::hdd; }

private:
  double seeking(double sequential) const { return seeks() ? 1 - sequential : 1; }
  double command_s(Op op) const { return ratio(1, op == Op::read ? sheet_.read_iops : sheet_.write_iops); }
  double transfer_s(Op op, double bytes) const {
    return ratio(bytes, (op == Op::read ? sheet_.read_bandwidth : sheet_.write_bandwidth).value);
  }
  template <class Time>
  static double mean(const IoRates& mix, const Time& time) {
    return mix.read_share * time(Op::read, mix.read_size) + (1 - mix.read_share) * time(Op::write, mix.write_size);
  }

  const DriveSheet& sheet_;
};

}  // namespace iowatt

#include "sim/io/slow_requests.h"

#include <algorithm>

#include "core/ratio.h"

namespace iowatt::io {

Duration SlowRequests::exceeded_by(double requests) const {
  const double known = counted ? static_cast<double>(counted->count()) : sketched_requests;
  if (known <= 0) return {};
  const double share = std::max(0.0, 1 - requests / known);
  return counted ? counted->quantile(share) : sketched.quantile(share);
}

void Stall::begin(Cause cause, Duration from, Duration to) {
  if (cause == cause_ && to == to_) return;
  cause_ = cause;
  from_ = from;
  to_ = backlog_until_ = to;
  backlog_s_ = to_seconds(to - from);
}

void Stall::end(Cause cause, Duration now) {
  if (cause == cause_ && to_ == never) begin(cause, from_, now);
}

void Stall::claim(ByCause& time, Duration start, Duration now, bool open_loop) {
  if (start >= backlog_until_) return;
  const double waiting = time.waiting();
  double claimed = to_seconds(std::min(now, to_) - std::max(start, from_));
  if (open_loop && now > to_) {
    // A backlog that the stall left only shrinks. If waits grow again, something else is to blame.
    if (start >= to_) backlog_s_ = std::min(backlog_s_, waiting);
    claimed = backlog_s_;
    backlog_until_ = now;
  }
  claimed = std::min(claimed, waiting);
  if (claimed <= 0) return;
  time.scale_waiting(1 - claimed / waiting);
  time[cause_] += claimed;
}

double idle_latency_s(const DriveSheet& sheet, bool write, double bytes) {
  return to_seconds(write ? sheet.write_latency : sheet.read_latency) +
         ratio(std::max(0.0, bytes - 4096), (write ? sheet.write_bandwidth : sheet.read_bandwidth).value);
}

double drive_time_s(const DriveSheet& sheet, bool write, double bytes, double sequential_share) {
  const double access_s = ratio(1, write ? sheet.write_iops : sheet.read_iops);
  const double transfer_s = ratio(bytes, (write ? sheet.write_bandwidth : sheet.read_bandwidth).value);
  return sheet.kind == DriveKind::hdd ? (1 - sequential_share) * access_s + transfer_s : std::max(access_s, transfer_s);
}

}  // namespace iowatt::io

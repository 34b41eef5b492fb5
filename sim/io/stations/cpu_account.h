#pragma once

#include "sim/io/stations/hardware.h"

namespace iowatt::io {

/// What one request of a stream at these rates costs a host's cores, in MIPS times seconds.
inline double work_of_request(const HostModel& host, const IoRates& rates, DriveKind kind) {
  return rates.iops > 0 ? host.io_demand(rates, kind) / rates.iops : 0;
}

/// The most work a second that one stream can get of its host.
inline double most_cpu_for_stream(const SiteState& host, double each) {
  return std::min(each, host.model->io_cpu->most_cores() * host.model->mips);
}

/// A stream's requests on its host's cores: their price, their wait, and the record of their work.
class CpuAccount {
public:
  /// Work is recorded by the second, as a watt-meter or a frequency governor would see it.
  static constexpr Duration period = 1_s;

  /// `host` is null where requests are free.
  void open(SiteState* host, CpuPayer payer, DriveKind kind, Duration now);
  void set_limit(double each, Duration now);
  bool is_open() const { return host_ != nullptr; }
  /// Work a second, at the pace of its last batch.
  double rate() const { return is_open() ? price_ * priced_.iops : 0; }

  /// The cost of a request depends on the mix and on the rate. This sets it for the batch that comes next: at the rate
  /// at which its requests are due, or at which the last batch went if the stream could not keep up.
  void price(std::span<const Request> batch, const Pacing& pacing, Duration batch_due, Duration usual_latency,
             Duration now);

  /// Returns when the request may go on.
  Duration admit(Duration now) {
    if (now >= period_end_) [[unlikely]]
      open_period(now);
    work_ += price_;
    double wait = host_->cpu.admit(price_, now);
    if (limited_) wait = std::max(wait, own_.admit(price_, now));
    return wait < 1 ? now : now + from_seconds(wait * 1e-9);
  }

  /// Hands the work so far to the host.
  void report(Duration now);

private:
  void open_period(Duration now);

  SiteState* host_ = nullptr;
  double price_ = 0;
  double work_ = 0;
  Duration period_end_;
  bool limited_ = false;
  DriveKind kind_ = DriveKind::ssd;
  CpuPayer payer_;
  CpuStation own_;
  Duration unreported_from_;
  Duration priced_at_;
  std::size_t priced_requests_ = 0;
  IoRates priced_;
};

}  // namespace iowatt::io

#pragma once

#include <array>

#include "placement/drive_estimate.h"

namespace iowatt::io_aware {

/// A stream of I/O on a device, by the data sheet.
struct Tenant {
  Tenant(const IoRates& asked, Bytes size, const Device& device)
      : rates(asked), alone(estimate(asked, device)), span(size / device.capacity) {}

  IoRates rates;
  DriveEstimate alone;
  double span;  ///< The share of the device that its volume takes, which sets the length of seeks.
};

/// The sums over a device's tenants that a queueing estimate needs. A learned model corrects that estimate.
class Contention {
public:
  static constexpr std::array feature_names = {
      "load",        "read_share", "sequential_share", "size_kib",   "depth",
      "others_load", "open_load",  "closed_load",      "write_load", "random_read_load",
      "tenants",     "wait_ratio", "longest_ratio",    "span",       "write_share"};
  using Features = std::array<double, feature_names.size()>;

  void add(const Tenant& tenant, double count = 1);

  /// Of open loops alone. At 1 their backlog grows without end.
  double open_load() const { return open_load_; }
  double load() const { return open_load_ + closed_load_; }

  // These are of a tenant that has been added.
  double latency_s(const Tenant& tenant) const { return tenant.alone.service_s + wait_s(); }
  Features features(const Tenant& tenant) const;

private:
  double wait_s() const;

  double open_load_ = 0;
  double closed_load_ = 0;
  double write_load_ = 0;
  double random_read_load_ = 0;
  double work_found_s_ = 0;  ///< The work that a request finds ahead of it, before open loops add to it while it waits.
  double longest_s_ = 0;
  double tenants_ = 0;
  double span_ = 0;
};

}  // namespace iowatt::io_aware

#include "placement/io_aware/cost/contention.h"

#include <algorithm>

namespace iowatt::io_aware {

void Contention::add(const Tenant& tenant, double count) {
  if (tenant.alone.iops <= 0) return;
  const double load = tenant.alone.load * count;
  const double each = tenant.alone.load / tenant.alone.iops;
  (tenant.rates.depth > 0 ? closed_load_ : open_load_) += load;
  write_load_ += load * (1 - tenant.rates.read_share);
  random_read_load_ += load * tenant.rates.read_share * (1 - tenant.rates.sequential_share);
  work_found_s_ += load * each * std::max(1U, tenant.rates.depth);
  longest_s_ = std::max(longest_s_, each);
  tenants_ += count;
  span_ += tenant.span * count;
}

double Contention::wait_s() const { return work_found_s_ / (1 - std::min(open_load_, 0.95)); }

Contention::Features Contention::features(const Tenant& tenant) const {
  const IoRates& rates = tenant.rates;
  return {tenant.alone.load,
          rates.read_share,
          rates.sequential_share,
          rates.mean_size() / 1024,
          static_cast<double>(rates.depth),
          load() - tenant.alone.load,
          open_load_,
          closed_load_,
          write_load_,
          random_read_load_,
          tenants_,
          wait_s() / latency_s(tenant),
          longest_s_ / latency_s(tenant),
          span_,
          load() > 0 ? write_load_ / load() : 0};
}

}  // namespace iowatt::io_aware

#include "sim/io/tally.h"

#include <algorithm>

namespace iowatt::io {
namespace {

template <class Visit>
void each_count(const Visit& visit) {
  const auto each = [&](auto... fields) { (visit(fields), ...); };
  using T = IoTally;
  each(&T::issued, &T::completed, &T::failed, &T::reads, &T::writes, &T::bytes_read, &T::bytes_written, &T::sequential,
       &T::sequential_reads, &T::latency_ns, &T::read_latency_ns, &T::over_limit, &T::over_limit_variance,
       &T::cache_hits, &T::network_bytes, &T::node_cpu_s, &T::waiting_s);
}

}  // namespace

IoRates IoTally::rates(Duration interval) const {
  IoRates rates;
  const double transfers = reads + writes;
  if (transfers <= 0 || interval <= Duration()) return rates;
  rates.iops = transfers / to_seconds(interval);
  rates.read_share = reads / transfers;
  rates.sequential_share = std::min(1.0, sequential / transfers);
  if (reads > 0) rates.read_size = bytes_read / reads;
  if (writes > 0) rates.write_size = bytes_written / writes;
  return rates;
}

IoTally IoTally::since(const IoTally& earlier) const {
  IoTally difference;
  each_count([&](auto field) { difference.*field = this->*field - earlier.*field; });
  difference.issued += std::min(earlier.pending(), std::max(0.0, -difference.pending()));
  return difference;
}

IoTally IoTally::towards(const IoTally& later, double share) const {
  IoTally between = *this;
  each_count([&](auto field) { between.*field += (later.*field - this->*field) * share; });
  return between;
}

IoTally& IoTally::operator+=(const IoTally& other) {
  each_count([&](auto field) { this->*field += other.*field; });
  return *this;
}

}  // namespace iowatt::io

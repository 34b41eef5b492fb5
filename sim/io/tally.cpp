#include "sim/io/tally.h"

#include <algorithm>

namespace iowatt {
namespace {

constexpr double IoTally::*tally_fields[] = {
    &IoTally::issued,        &IoTally::completed,        &IoTally::failed,        &IoTally::reads,
    &IoTally::writes,        &IoTally::bytes_read,       &IoTally::bytes_written, &IoTally::sequential,
    &IoTally::latency_ns,    &IoTally::read_latency_ns,  &IoTally::over_limit,    &IoTally::cache_hits,
    &IoTally::network_bytes, &IoTally::sequential_reads, &IoTally::node_cpu_s,    &IoTally::waiting_s};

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
  IoTally difference = *this;
  for (const auto field : tally_fields) difference.*field -= earlier.*field;
  difference.issued += earlier.pending();
  return difference;
}

IoTally& IoTally::operator+=(const IoTally& other) {
  for (const auto field : tally_fields) this->*field += other.*field;
  return *this;
}

}  // namespace iowatt

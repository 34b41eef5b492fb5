#include "placement/io_aware/cost/prices.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace iowatt::io_aware {
namespace {

// In units of a host's standing power.
constexpr double price_of_cpu_shortfall = 100;  ///< For a whole host's worth: 1% is worth another host.
constexpr double price_above_max_load = 50;     ///< Likewise.
constexpr double price_of_slowness = 0.15;
/// From half full on. No further host makes up for a full store: guests that need it are rejected.
constexpr double price_of_full_store = 3;
/// These three leave room for later guests in large pieces, and lead the search across plans of equal power.
constexpr double price_of_whole_drive = 0.05;
constexpr double price_of_drive_in_use = 0.01;
constexpr double price_of_host_not_full = 0.05;

/// A host whose guests will all leave soon is cheaper by this share, as it can then go off with no move. That is all
/// but sure once no others come to take their room.
constexpr double brief_discount = 0.15;
constexpr double last_discount = 0.7;
/// For the room that such guests take beside lasting ones, which the next lasting one will then not find.
constexpr double price_of_mixing = 0.15;
/// Of equal hosts, the first is taken.
constexpr double price_of_last_host = 1e-3;
/// What is left of the price of a predicted fault where nothing changes, and the fault has not been seen.
constexpr double unseen_miss = 0.01;
constexpr double unseen_shortfall = 0.3;
constexpr double chance_of_burst = 0.25;

/// The mean of what exceeds 0, for a normal distribution.
double mean_excess(double mean, double deviation) {
  if (mean < -5 * deviation || deviation <= 0) return std::max(0.0, mean);
  const double z = mean / deviation;
  return deviation * std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2 +
         mean * std::erfc(-z / std::numbers::sqrt2) / 2;
}

}  // namespace

void HostLoad::add(const HostLoad& other, double times) {
  using L = HostLoad;
  for (const auto field : {&L::cores, &L::memory, &L::unbooked_cores, &L::unbooked_memory, &L::mips, &L::expected_cores,
                           &L::expected_mips, &L::variance, &L::drift, &L::peak_mips, &L::denied_mips, &L::bytes_in,
                           &L::bytes_out, &L::users, &L::present, &L::lasting_cores, &L::newcomers})
    this->*field += other.*field * times;
}

Prices::Prices(const ClusterView& cluster, Predictor& predictor, const SiteRules& rules, Share max_load,
               Duration payback)
    : cluster_(cluster), predictor_(predictor), rules_(rules), max_load_(max_load), payback_(payback) {
  for (const Host& host : cluster.hosts) {
    Watts standing = host.model->power_at(0) - host.model->off_power;
    for (const DeviceId id : host.devices)
      standing += cluster.devices[id].sheet->sleep_power * (rules.io ? cluster.devices[id].drives : 0);
    standing_.push_back(rules.idle_hosts_stay_on ? 0 : std::max(0.0, standing.value));
    unit_ +=
        std::max({1.0, standing.value, host.model->power_at(1).value / 5}) / static_cast<double>(cluster.hosts.size());
  }
}

double Prices::fill(const Host& host, const HostLoad& load) {
  return std::max({load.cores / host.core_limit, load.memory / static_cast<double>(host.memory_limit.value),
                   load.mips / host.model->capacity()});
}

double Prices::host_trouble(const Host& host, const HostLoad& load) const {
  const HostModel& model = *host.model;
  const double capacity = model.capacity() * model.states[model.state_for(1)].speed.value;
  double trouble = congestion(std::max(load.bytes_in, load.bytes_out) / model.link.value);
  double shortfall = load.denied_mips;
  if (load.peak_mips > capacity) {
    const double deviation = std::sqrt(std::max(0.0, load.variance) + load.drift * load.drift);
    const double certain = std::max(0.0, load.mips - capacity);
    const double feared = std::min(mean_excess(load.mips - capacity, deviation), load.peak_mips - capacity) - certain;
    shortfall += certain + feared * (load.newcomers > 0 ? 1 : unseen_shortfall);
  }
  if (load.newcomers > 0 && load.cores > model.cores + 1e-9)
    trouble += price_above_max_load * std::max(0.0, load.mips / capacity - max_load_.value);
  return unit_ * (trouble + price_of_cpu_shortfall * shortfall / capacity);
}

double Prices::of_host(const Host& host, const HostLoad& load) const {
  if (load.users <= 0) return 0;
  const HostModel& model = *host.model;
  const double fill_per_core = load.cores > 1e-9 ? std::min(1.0, fill(host, load)) / load.cores : 0;
  const double full = fill_per_core * (load.cores - load.expected_cores);
  const double for_long = load.lasting_cores > 1e-9 ? fill_per_core * load.lasting_cores : 0;
  double share = 1 + price_of_host_not_full * (1 - (full * full + for_long * for_long) / 2) +
                 price_of_last_host * host.id / static_cast<double>(standing_.size());
  share += for_long > 0 ? price_of_mixing * (full - for_long) : turnover_ < never ? -brief_discount : -last_discount;
  double price = standing_[host.id] * share;
  if (!host.running() && cluster_.now > Duration()) price += (model.boot.power * model.boot.time / horizon()).value;
  return price + (model.power_at((load.mips - load.expected_mips) / model.capacity()) - model.power_at(0)).value +
         host_trouble(host, load);
}

double Prices::device_trouble(const Prediction& prediction, const DeviceLoad& load) const {
  const double faults = prediction.misses + chance_of_burst * prediction.burst_misses + prediction.starved;
  return miss() * faults * (load.proven && load.newcomers == 0 ? unseen_miss : 1);
}

double Prices::of_device(const Device& device, const DeviceLoad& load) const {
  if (load.mix.entries().empty()) return 0;
  const Prediction prediction = predictor_.of(device, load.mix);
  const double taken = load.space / device.capacity + std::min(1.0, prediction.load);
  const double overfull = device.host ? 0 : std::max(0.0, 2 * (load.space / device.capacity) - 1);
  return prediction.power.value + device_trouble(prediction, load) +
         unit_ * (price_of_full_store * overfull * overfull + price_of_slowness * prediction.slowness +
                  price_of_whole_drive * taken + price_of_drive_in_use);
}

double Prices::of_uplink(double bytes_per_s) const {
  return rules_.uplink ? unit_ * congestion(bytes_per_s / rules_.uplink->value) : 0;
}

}  // namespace iowatt::io_aware

#include "placement/io_aware/cost/prediction.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "placement/io_aware/cost/drive_share.h"

namespace iowatt::io_aware {
namespace {

constexpr double hopeless_risk = 1e3;
/// Bounds the memory of a long run.
constexpr std::size_t most_remembered = 200'000;
/// Of a device's bandwidth, the paces that a copy may have.
constexpr std::array copy_shares = {0.8, 0.68, 0.56, 0.45, 0.35, 0.27, 0.2, 0.14, 0.1, 0.06, 0.03, 0.015, 0.006};

/// Next to 0 below a risk of 1, a half at 1.8, and next to 1 beyond 3.
double chance_of_miss(double risk) {
  const double odds = std::pow(risk / 1.7, 8);
  return 0.85 * odds / (1 + odds) + (risk > 1.5 ? 0.15 * (1 - 2.25 / (risk * risk)) : 0);
}

std::uint64_t key_of(const Device& device, const Mix& mix) {
  const std::uint64_t layout = device.model | std::uint64_t{device.drives} << 20 |
                               std::uint64_t{device.replicas} << 40 | std::uint64_t{device.data_chunks} << 52;
  return Random::mix(Random::mix(layout) + device.chunk.value + (device.host ? 0 : device.id + 1)) + mix.key();
}

}  // namespace

double congestion(double utilization) { return utilization > 0.5 ? std::pow((utilization - 0.5) / 0.3, 3) : 0; }

/// A mix at its peak, as one of the device's drives sees it.
struct Predictor::Crowd {
  /// `bursting` is how far towards their bursts the streams have gone.
  Crowd(const Device& its_device, const Mix& its_mix, double bursting) : device(its_device), mix(its_mix) {
    const Device drive{.capacity = device.capacity, .sheet = device.sheet};
    for (const Mix::Entry& entry : mix.entries()) {
      IoRates rates = entry.stream->usual;
      if (!entry.stream->greedy()) {
        rates.iops = std::lerp(entry.stream->peak_iops, entry.stream->burst_iops, bursting);
        // A closed loop that reaches its cap with ease is paced by that.
        if (rates.depth > 0 && estimate(rates, device).iops >= rates.iops) rates.depth = 0;
      }
      all.add(tenants.emplace_back(shares.emplace_back(rates, device).rates, entry.stream->size, drive), entry.count);
    }
  }

  const Device& device;
  const Mix& mix;
  std::vector<DriveShare> shares;  ///< These two follow the entries of the mix.
  std::vector<Tenant> tenants;
  Contention all;
};

double Predictor::predicted_s(const char* target, const Crowd& crowd, std::size_t index) {
  const std::uint32_t drive = crowd.device.model;
  auto model = models_.find({drive, target});
  if (model == models_.end()) {
    const std::vector<std::string> features(Contention::feature_names.begin(), Contention::feature_names.end());
    Recipe recipe{
        "tails", options_.training, {.target = target, .features = features}, "forest", {.trees = 40, .min_leaf = 2}};
    recipe.options.set("device", context_.drive_models[drive]->parameters());
    model = models_.emplace(std::pair(drive, target), BoundModel(context_.trained_model(recipe), features)).first;
  }
  effort_ += 3;
  const Tenant& tenant = crowd.tenants[index];
  const double on_drive = crowd.all.latency_s(tenant) * std::exp(model->second.predict(crowd.all.features(tenant)));
  return on_drive * crowd.shares[index].stages + crowd.shares[index].added_s;
}

double Predictor::throughput_risk(const Crowd& crowd, std::size_t index) {
  const Stream& stream = *crowd.mix.entries()[index].stream;
  const Objectives& slo = *stream.slo;
  const Tenant& tenant = crowd.tenants[index];
  const Device& device = crowd.device;
  const double load = crowd.all.load();
  const double spare = std::max(1e-3, 1 - load) * device.drives;
  double risk = std::max(slo.available_read_iops.value_or(0) / (spare * device.sheet->read_iops),
                         slo.available_write_iops.value_or(0) * device.replicas / (spare * device.sheet->write_iops));
  if (!slo.iops && !slo.bandwidth && !slo.bandwidth_loss) return risk;
  const IoRates& rates = stream.usual;
  if (rates.depth > 0) {
    const double iops = rates.depth / (predicted_s("log_mean_ratio", crowd, index) + to_seconds(rates.think));
    const double wanted = std::max(slo.iops.value_or(0), slo.bandwidth.value_or(Bandwidth()).value / rates.mean_size());
    risk = std::max(risk, std::min(wanted, rates.iops) / iops);
  }
  // An open loop gets what it asks for until the drive is full.
  if (tenant.rates.depth == 0 && !stream.greedy()) return std::max(risk, 0.8 * crowd.all.open_load());
  if (!slo.bandwidth_loss) return risk;
  return std::max(risk, std::min(1.0, load - tenant.alone.load) / std::max(slo.bandwidth_loss->value, 1e-6));
}

double Predictor::risk(const Crowd& crowd, std::size_t index) {
  const Stream& stream = *crowd.mix.entries()[index].stream;
  const Objectives& slo = *stream.slo;
  if (!slo.any() || stream.peak_iops + slo.available_read_iops.value_or(0) + slo.available_write_iops.value_or(0) <= 0)
    return 0;
  if (crowd.all.open_load() >= 1) return hopeless_risk;
  double risk = throughput_risk(crowd, index);
  if (slo.p99) {
    // The fewer requests a window has, the more its slowest ones vary from window to window.
    const double slowest = std::max(1.0, 0.01 * stream.peak_iops * to_seconds(context_.window));
    const double variation = 1 + (slo.tolerance.value > 0 ? 0.25 : 0.5) / std::sqrt(slowest);
    risk = std::max(risk, predicted_s("log_p99_ratio", crowd, index) * variation / to_seconds(*slo.p99));
  }
  if (slo.mean) risk = std::max(risk, predicted_s("log_mean_ratio", crowd, index) / to_seconds(*slo.mean));
  if (slo.latency_loss) {
    const Tenant& tenant = crowd.tenants[index];
    Contention alone;
    alone.add(tenant);
    const double loss =
        std::max(crowd.all.latency_s(tenant) / alone.latency_s(tenant) - 1, crowd.all.load() - alone.load());
    risk = std::max(risk, loss / std::max(slo.latency_loss->value, 1e-6));
  }
  return std::min(hopeless_risk, risk * (1 + options_.headroom.value) * stream.caution);
}

double Predictor::risk(const Device& device, const Mix& mix, const Stream& stream) {
  const auto entry = std::ranges::find(mix.entries(), &stream, &Mix::Entry::stream);
  return risk(Crowd(device, mix, 0), static_cast<std::size_t>(entry - mix.entries().begin()));
}

double Predictor::misses(const Crowd& crowd) {
  double sum = 0;
  for (std::size_t i = 0; i < crowd.tenants.size(); ++i)
    sum += crowd.mix.entries()[i].count * chance_of_miss(risk(crowd, i));
  return sum;
}

/// The power and the rates served, from the drive's fluid model, and the load on a store's nodes.
void Predictor::add_service(Prediction& prediction, const Device& device, const Mix& mix) {
  constexpr std::uint32_t most_alike = 4;  // Further streams of a kind are merged with these.
  std::vector<IoRates> demands;
  for (const Mix::Entry& entry : mix.entries()) {
    const std::uint32_t alike = std::min(entry.count, most_alike);
    IoRates rates = DriveShare(entry.stream->usual, device).rates;
    rates.iops *= static_cast<double>(entry.count) / alike;
    rates.depth = rates.depth * entry.count / alike;
    rates.footprint = rates.footprint * entry.count / alike;
    demands.insert(demands.end(), alike, rates);
  }
  constexpr Duration trial = 60_s;
  std::vector<FluidService> served(demands.size());
  const std::unique_ptr<FluidDrive> drive = context_.drive_models[device.model]->make_fluid();
  drive->serve(demands, trial, served);
  effort_ += 5 + demands.size();
  const Watts power = (drive->counters().idle_energy + drive->counters().active_energy) / trial;
  const bool at_rest = std::ranges::all_of(demands, [](const IoRates& rates) { return rates.iops <= 0; });
  if (!at_rest) prediction.power = std::max(Watts(), power - device.sheet->sleep_power) * device.drives;

  double operations = 0;
  double bytes = 0;
  std::size_t first = 0;
  for (const Mix::Entry& entry : mix.entries()) {
    const std::uint32_t alike = std::min(entry.count, most_alike);
    const double got = served[first].iops * alike * device.drives;
    if (entry.stream->greedy()) {
      // Sharing a drive wastes none of it, so that counts for less than a slow drive does.
      const double alone = estimate(entry.stream->usual, device).iops;
      const double sharing = std::max(1.0, alone * entry.count / std::max(got, 1e-3));
      prediction.slowness += entry.count * (std::log1p(1e7 / alone) + 0.15 * std::log(sharing));
    } else if (demands[first].iops > 0) {
      const double lost = 1 - served[first].iops / demands[first].iops;
      prediction.starved += entry.count * (std::min(0.5, 10 * lost) + lost / 2);
      operations += got;
      bytes += got * demands[first].mean_size();
    }
    first += alike;
  }
  if (device.host) return;
  const StoreNodes& nodes = device.nodes;
  const double cores = operations * to_seconds(nodes.cpu_time);
  prediction.power += nodes.core_power * cores;
  const double crowding =
      congestion(cores / nodes.cores / nodes.count) + congestion(bytes / nodes.link.value / nodes.count);
  prediction.starved += crowding / 5;
}

Prediction Predictor::work_out(const Device& device, const Mix& mix) {
  const Crowd crowd(device, mix, 0);
  Prediction prediction{.load = crowd.all.load(), .misses = misses(crowd)};
  add_service(prediction, device, mix);
  // Bursts seldom coincide, so they add up as independent errors do.
  double sum = 0;
  double squares = 0;
  for (const Mix::Entry& entry : mix.entries()) {
    const double excess = entry.stream->greedy() ? 0 : entry.stream->burst_iops - entry.stream->peak_iops;
    sum += entry.count * excess;
    squares += entry.count * excess * excess;
  }
  if (sum > 0)
    prediction.burst_misses = std::max(0.0, misses(Crowd(device, mix, std::sqrt(squares) / sum)) - prediction.misses);
  return prediction;
}

Prediction Predictor::of(const Device& device, const Mix& mix) {
  if (mix.entries().empty() || !context_.rules.io) return {};
  const std::uint64_t key = key_of(device, mix);
  if (const auto known = predictor_.find(key); known != predictor_.end()) return known->second;
  if (predictor_.size() >= most_remembered) predictor_.clear();
  return predictor_[key] = work_out(device, mix);
}

Predictor::CopyPaces Predictor::copy_paces(const Device& device, const Mix& mix, Op direction) {
  const bool reads = direction == Op::read;
  const std::uint64_t key = key_of(device, mix) + (reads ? 1 : 0);
  if (const auto known = paces_.find(key); known != paces_.end()) return known->second;
  if (paces_.size() >= most_remembered) paces_.clear();

  static const Objectives no_objectives;
  constexpr double request = 1 << 20;
  // A copy has only a few requests outstanding, and so keeps only a few drives busy.
  const double drives = std::min(3.0, static_cast<double>(device.drives) / (reads ? 1 : device.replicas));
  const Bandwidth most = (reads ? device.sheet->read_bandwidth : device.sheet->write_bandwidth) * drives;
  const Prediction before = of(device, mix);
  const double volumes = std::accumulate(mix.entries().begin(), mix.entries().end(), 0.0,
                                         [](double sum, const Mix::Entry& entry) { return sum + entry.count; });
  const auto trial = [&](double share) {
    const double iops = most.value * share / request;
    const Stream copy{.usual = {iops, reads ? 1.0 : 0.0, 1, request, request},
                      .peak_iops = iops,
                      .burst_iops = iops,
                      .slo = &no_objectives,
                      .key = hash_with(reads ? 1 : 0, iops)};
    Mix with_copy = mix;
    with_copy.add(copy);
    const Prediction after = of(device, with_copy);
    const bool harmless = after.misses <= before.misses + 0.012 * volumes && after.starved <= before.starved + 0.01;
    return std::pair(CopyPace{most * share, std::max(Watts(), after.power - before.power)}, harmless);
  };
  CopyPaces paces{.fastest = trial(copy_shares.front()).first};
  const auto share =
      std::partition_point(copy_shares.begin(), copy_shares.end(), [&](double each) { return !trial(each).second; });
  if (share != copy_shares.end()) paces.harmless = trial(*share).first;
  return paces_[key] = paces;
}

}  // namespace iowatt::io_aware

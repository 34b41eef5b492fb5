#include "placement/io_aware/forecast.h"

#include <algorithm>
#include <cmath>

namespace iowatt {
namespace {

/// What a trace is taken for until it has been seen.
constexpr IoRates unknown_rates{.iops = 50, .read_share = 0.5, .read_size = 16384, .write_size = 16384};
constexpr double hopeless_risk = 1e3;

}  // namespace

Tenant Forecast::tenant(const Volume& volume, const Device& device) const {
  const std::optional<IoRates> peak = volume.id < known_.size() ? known_[volume.id].peak : std::nullopt;
  IoRates rates = volume.declared.value_or(peak.value_or(unknown_rates));
  if (!volume.declared) rates.iops = std::max(rates.iops, 0.1) * options_.burst;
  if (volume.declared && peak && rates.depth == 0) rates.iops = std::max(rates.iops, peak->iops);
  return {rates, volume.size, device};
}

double Forecast::predicted_s(const char* target, const Tenant& tenant, const Contention& all, const Device& device) {
  auto model = models_.find({device.model, target});
  if (model == models_.end()) {
    const std::vector<std::string> features(Contention::feature_names.begin(), Contention::feature_names.end());
    Recipe recipe{
        "tails", options_.training, {.target = target, .features = features}, "forest", {.trees = 40, .min_leaf = 2}};
    recipe.options.set("device", context_.drive_models[device.model]->parameters());
    model =
        models_.emplace(std::pair(device.model, target), BoundModel(context_.trained_model(recipe), features)).first;
  }
  return all.latency_s(tenant) * std::exp(model->second.predict(all.features(tenant)));
}

double Forecast::throughput_risk(const Objectives& slo, const Tenant& tenant, const Contention& all,
                                 const Device& device) {
  const IoRates& rates = tenant.rates;
  const double spare = std::max(1e-3, 1 - all.load()) * device.drives;
  double risk = std::max(slo.available_read_iops.value_or(0) / (spare * device.sheet->read_iops),
                         slo.available_write_iops.value_or(0) * device.replicas / (spare * device.sheet->write_iops));
  if (!slo.iops && !slo.bandwidth && !slo.bandwidth_loss) return risk;
  // An open loop gets what it asks for until the drive is full.
  if (rates.depth == 0) return std::max(risk, all.open_load());
  const double iops = rates.depth / (predicted_s("log_mean_ratio", tenant, all, device) + to_seconds(rates.think));
  const double wanted = std::max(slo.iops.value_or(0), slo.bandwidth.value_or(Bandwidth()).value / rates.mean_size());
  risk = std::max(risk, std::min(wanted, rates.iops) / iops);
  if (!slo.bandwidth_loss) return risk;
  const double loss =
      std::min(1.0, all.load() - tenant.alone.load) * (std::isfinite(rates.iops) ? std::min(1.0, all.load()) : 1);
  return std::max(risk, std::isfinite(rates.iops) && all.load() < 0.5
                            ? all.load()
                            : loss / std::max(slo.bandwidth_loss->value, 1e-6));
}

double Forecast::risk(const Volume& volume, const Tenant& tenant, const Contention& all, const Device& device) {
  const Objectives& slo = *volume.slo;
  if (all.open_load() >= 1) return hopeless_risk * all.open_load();
  double risk = throughput_risk(slo, tenant, all, device);
  if (slo.p99) risk = std::max(risk, predicted_s("log_p99_ratio", tenant, all, device) / to_seconds(*slo.p99));
  if (slo.mean) risk = std::max(risk, predicted_s("log_mean_ratio", tenant, all, device) / to_seconds(*slo.mean));
  if (slo.latency_loss) {
    Contention alone;
    alone.add(tenant);
    const double loss = std::max(all.latency_s(tenant) / alone.latency_s(tenant) - 1, all.load() - alone.load());
    risk = std::max(risk, loss / std::max(slo.latency_loss->value, 1e-6));
  }
  risk *= 1 + options_.headroom.value;
  if (volume.id >= known_.size()) return risk;
  const auto caution = known_[volume.id].caution.find(device.model);
  return caution == known_[volume.id].caution.end() ? risk : risk * caution->second;
}

Forecast::Outlook Forecast::outlook(const Device& device, std::span<const VolumeId> volumes, const ClusterView& cluster,
                                    const IoRates* copy) {
  Contention all;
  tenants_.clear();
  for (const VolumeId id : volumes) all.add(tenants_.emplace_back(tenant(cluster.volumes[id], device)));
  if (copy != nullptr) all.add({*copy, {}, device});
  const DriveSheet& sheet = *device.sheet;
  Outlook outlook{.load = all.load()};
  double mean_load = 0;
  for (std::size_t i = 0; i < volumes.size(); ++i) {
    const Volume& volume = cluster.volumes[volumes[i]];
    mean_load += tenants_[i].alone.load / (volume.declared ? 1 : options_.burst);
    if (!volume.slo->any()) continue;
    const double nearness = risk(volume, tenants_[i], all, device);
    outlook.violators += nearness > 1 ? 1 : 0;
    outlook.strain += nearness > 1 ? 1 + std::log(nearness) : nearness * nearness;
  }
  // A drive that cannot keep up is a fault, objectives or none.
  outlook.violators += mean_load >= 1 && all.open_load() >= 1 ? 1 : 0;
  const Watts awake = all.load() > 0 ? sheet.idle_power - sheet.sleep_power : Watts();
  outlook.power = (awake + (sheet.active_power - sheet.idle_power) * std::min(1.0, mean_load)) * device.drives;
  return outlook;
}

void Forecast::follow_rates(const Volume& volume, double decay) {
  if (volume.measured.interval == Duration()) return;
  std::optional<IoRates>& peak = known_[volume.id].peak;
  if (!peak && !volume.declared) peak = unknown_rates;
  if (peak) peak->iops *= decay;
  if (volume.measured.rates.iops > (peak ? peak->iops : 0)) peak = volume.measured.rates;
}

void Forecast::learn_from_misses(const Device& device, const ClusterView& cluster) {
  const auto moving = [&](VolumeId id) { return !cluster.guests[cluster.volumes[id].guest].movable; };
  const auto missing = [&](VolumeId id) { return cluster.volumes[id].measured.violating; };
  if (std::ranges::any_of(device.volumes, moving)) disturbed_[device.id] = cluster.now;
  const bool judged_since =
      disturbed_[device.id] == Duration() || cluster.now > disturbed_[device.id] + context_.window + context_.interval;
  if (!judged_since || std::ranges::none_of(device.volumes, missing)) return;
  Contention all;
  for (const VolumeId id : device.volumes) all.add(tenant(cluster.volumes[id], device));
  for (const VolumeId id : device.volumes) {
    const double expected =
        missing(id) ? risk(cluster.volumes[id], tenant(cluster.volumes[id], device), all, device) : 1;
    if (expected < 1) known_[id].caution.try_emplace(device.model, 1).first->second *= 1.2 / std::max(expected, 1e-3);
  }
}

void Forecast::observe(const ClusterView& cluster) {
  known_.resize(cluster.volumes.size());
  disturbed_.resize(cluster.devices.size());
  const double decay = std::exp2(-(context_.interval / options_.half_life));
  for (const Volume& volume : cluster.volumes) {
    if (volume.device) follow_rates(volume, decay);
  }
  for (const Device& device : cluster.devices) learn_from_misses(device, cluster);
}

}  // namespace iowatt

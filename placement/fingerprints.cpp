#include "placement/fingerprints.h"

namespace iowatt {

const Fingerprint* Fingerprints::find(const Volume& volume, const Device& device) {
  const Key key{volume.id, device.model};
  if (const auto found = prints_.find(key); found != prints_.end()) return &found->second;
  if (volume.declared_workload != nullptr) {
    return &(prints_[key] =
                 fingerprint_of(context_.watch_alone(volume, device.model, length_on(device)), *device.sheet));
  }
  return volume.declared ? &prints_[key] : nullptr;
}

void Fingerprints::trace(const Volume& volume, const ClusterView& cluster) {
  const Measurement& measured = volume.measured;
  SoloRun seen{measured.interval, cluster.recent_requests(volume.id), measured.rates, measured.mean_latency};
  if (!seen.requests.empty()) {
    // The ring holds as many requests as fit, which may be more or less than the last turn's.
    const Duration first = seen.requests.front().due;
    for (Request& request : seen.requests) request.due -= first;
    const double typical =
        measured.rates.iops > 0 ? static_cast<double>(seen.requests.size()) / measured.rates.iops : 0;
    seen.length = std::max({seen.requests.back().due, from_seconds(typical), 1_us});
  }
  for (std::uint32_t model = 0; model < context_.drive_models.size(); ++model) {
    prints_[{volume.id, model}] = fingerprint_of(seen, context_.drive_models[model]->sheet());
  }
}

}  // namespace iowatt

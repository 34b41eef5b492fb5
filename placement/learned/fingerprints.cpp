#include "placement/learned/fingerprints.h"

#include <cmath>

namespace iowatt::learned {
namespace {

/// Evenly spaced requests with these rates, for a volume that is measured and not traced.
std::vector<Request> requests_like(const IoRates& rates) {
  std::vector<Request> requests(rates.iops > 0 ? 1000 : 0);
  Random random;
  std::array<std::uint64_t, 2> ends{};
  for (std::size_t i = 0; i < requests.size(); ++i) {
    const bool reads = random.uniform() < rates.read_share;
    const auto size = 4096 * static_cast<std::uint32_t>(std::ceil((reads ? rates.read_size : rates.write_size) / 4096));
    std::uint64_t& end = ends[reads ? 0 : 1];
    if (random.uniform() >= rates.sequential_share) end += 1 << 20;
    requests[i] = {from_seconds(static_cast<double>(i) / rates.iops), end, size, 0, reads ? Op::read : Op::write};
    end += size;
  }
  return requests;
}

}  // namespace

const Fingerprint* Fingerprints::find(const Volume& volume, const Device& device) {
  const std::uint64_t key = key_of(volume, device.model);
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
  if (seen.requests.empty()) seen.requests = requests_like(measured.rates);
  if (volume.declared) seen.rates.depth = volume.declared->depth;
  if (!seen.requests.empty()) {
    // The ring holds as many requests as fit, which may be more or less than the last interval's.
    const Duration first = seen.requests.front().due;
    for (Request& request : seen.requests) request.due -= first;
    const double typical =
        measured.rates.iops > 0 ? static_cast<double>(seen.requests.size()) / measured.rates.iops : 0;
    seen.length = std::max({seen.requests.back().due, from_seconds(typical), 1_us});
  }
  for (std::uint32_t model = 0; model < context_.drive_models.size(); ++model) {
    prints_[key_of(volume, model)] = fingerprint_of(seen, context_.drive_models[model]->sheet());
  }
}

}  // namespace iowatt::learned

#include "placement/ranking_policy.h"

#include <algorithm>
#include <cmath>

namespace iowatt {
namespace {

/// Whether every host costs the same for both, and placing one touches one host only.
bool alike(const Guest& a, const Guest& b, const ClusterView& cluster) {
  const auto same_volume = [&](VolumeId x, VolumeId y) {
    const Volume& first = cluster.volumes[x];
    const Volume& second = cluster.volumes[y];
    return first.size == second.size && first.storage != StorageClass::mirrored &&
           first.measured.interval + second.measured.interval == Duration();
  };
  return a.group == b.group && a.cores == b.cores && a.memory == b.memory && a.cpu == b.cpu &&
         a.needs_host == b.needs_host &&
         std::equal(a.volumes.begin(), a.volumes.end(), b.volumes.begin(), b.volumes.end(), same_volume);
}

}  // namespace

std::optional<Placement> RankingPolicy::try_host(const Guest& guest, HostId host, const ClusterView& cluster) const {
  return cluster.place_on(guest, cluster.hosts[host], [&](const Volume& volume, const Device& device, Bytes taken) {
    return device_cost(volume, device, taken, cluster);
  });
}

void RankingPolicy::rank(const Guest& guest, HostId host, const ClusterView& cluster) {
  const std::optional<Placement> placement = try_host(guest, host, cluster);
  if (!placement) return;
  const double cost = host_cost(guest, *placement, cluster);
  if (std::isfinite(cost)) ranking_.emplace(cost, host);
}

std::optional<Placement> RankingPolicy::place(const Guest& guest, const ClusterView& cluster) {
  // Placing a guest, with the boot of its host, is one revision.
  const bool only_last_placed = last_guest_ && cluster.guests[*last_guest_].host == last_host_ &&
                                cluster.revision == last_revision_ + (last_host_ ? 1 : 0);
  if (only_last_placed && alike(guest, cluster.guests[*last_guest_], cluster)) {
    if (last_host_) rank(guest, *last_host_, cluster);
  } else {
    ranking_ = {};
    for (const Host& host : cluster.hosts) rank(guest, host.id, cluster);
  }
  last_guest_ = guest.id;
  last_revision_ = cluster.revision;
  last_host_.reset();
  if (ranking_.empty()) return std::nullopt;
  last_host_ = ranking_.top().second;
  ranking_.pop();
  std::optional<Placement> placement = try_host(guest, *last_host_, cluster);
  if (placement) reason = reason_for(guest, *placement, cluster);
  return placement;
}

}  // namespace iowatt

#include "placement/io_aware/forecast/member.h"

namespace iowatt::io_aware {

Member::Member(const Guest& its_guest, Status its_status, const ClusterView& cluster, Forecast& forecast)
    : guest(its_guest.id), status(its_status) {
  forecast.meet(its_guest, cluster);
  cpu = forecast.cpu(its_guest);
  for (std::uint32_t number = 0; number < its_guest.volumes.size(); ++number) {
    const VolumeId id = its_guest.volumes[number];
    pieces.push_back({id, number, false, &forecast.stream(id)});
    if (cluster.volumes[id].storage == StorageClass::mirrored)
      pieces.push_back({id, number, true, &forecast.writes_of(forecast.stream(id))});
  }
  std::ranges::stable_sort(pieces, std::greater(), [&](const Piece& piece) {
    const Volume& volume = cluster.volumes[piece.volume];
    return std::tuple(!piece.mirror, volume.needs_kind || volume.needs_store, volume.slo->any(), volume.size);
  });
}

Placement Member::placement_at(const Spot& spot) const {
  const auto volumes = static_cast<std::size_t>(std::ranges::count(pieces, false, &Piece::mirror));
  Placement placement{spot.host, std::vector<DeviceId>(volumes), std::vector<std::optional<DeviceId>>(volumes)};
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    if (pieces[i].mirror) {
      placement.mirrors[pieces[i].number] = spot.devices[i];
    } else {
      placement.devices[pieces[i].number] = spot.devices[i];
    }
  }
  return placement;
}

Spot Member::spot_of(const Placement& placement) const {
  Spot spot{placement.host};
  for (const Piece& piece : pieces) {
    const DeviceId device = placement.devices[piece.number];
    spot.devices.push_back(piece.mirror ? placement.mirrors[piece.number].value_or(device) : device);
  }
  return spot;
}

}  // namespace iowatt::io_aware

// A policy as a shared library. It chooses as the built-in best-fit does. docs/guides/plug-ins.md explains it.
#include <algorithm>

#include "placement/plugin.h"

using namespace iowatt;

class MyBestFit : public Policy {
public:
  std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) override {
    const auto room_left = [](const Volume& /*volume*/, const Device& device, Bytes taken) {
      return static_cast<double>((device.free() - taken).value);
    };
    std::optional<Placement> best;
    std::pair<bool, double> fullest;
    for (const Host& host : cluster.hosts) {
      const std::optional<Placement> placement = cluster.place_on(guest, host, room_left);
      const std::pair fullness(host.reserved_cores > 0,
                               std::max((host.reserved_cores + guest.cores) / host.model->cores,
                                        (host.reserved_memory + guest.memory) / host.model->memory));
      if (placement && (!best || fullness > fullest)) {
        best = placement;
        fullest = fullness;
      }
    }
    if (best) reason = "the fullest host with room";
    return best;
  }
};

IOWATT_POLICY(MyBestFit);

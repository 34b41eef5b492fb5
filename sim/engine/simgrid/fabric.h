#pragma once

#include <mutex>
#include <unordered_map>

#include "sim/engine/simgrid/link_outcome.h"
#include "sim/engine/simgrid/platform.h"
#include "sim/io/network.h"

namespace iowatt::engine {

/// The network of a run. Every route comes from SimGrid's platform, which is made when the first is needed.
class Fabric final : public io::Network {
public:
  Fabric(const scenario::NetworkSpec& spec, const scenario::Inventory& inventory)
      : spec_(spec), inventory_(inventory) {}

  const io::Route& route(Site from, Site to) override;
  bool has_core() override;

  void forget_traffic();
  std::vector<LinkOutcome> traffic() const;

private:
  void make_platform();

  const scenario::NetworkSpec& spec_;
  const scenario::Inventory& inventory_;
  Platform* platform_ = nullptr;
  std::mutex mutex_;
  std::unordered_map<const void*, io::LinkDirection> links_;
  std::unordered_map<std::uint64_t, io::Route> routes_;
};

}  // namespace iowatt::engine

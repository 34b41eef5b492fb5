#pragma once

#include <mutex>
#include <unordered_map>

#include "sim/engine/outcome.h"
#include "sim/engine/platform.h"
#include "sim/io/network.h"

namespace iowatt {

/// The network of a run. Every route comes from SimGrid's platform, which is made when the first is needed.
class Fabric final : public Network {
public:
  Fabric(const NetworkSpec& spec, const Inventory& inventory) : spec_(spec), inventory_(inventory) {}

  const Route& route(Site from, Site to) override;
  bool has_core() override;

  void forget_traffic();
  std::vector<LinkOutcome> traffic() const;

private:
  void make_platform();

  const NetworkSpec& spec_;
  const Inventory& inventory_;
  Platform* platform_ = nullptr;
  std::mutex mutex_;
  std::unordered_map<const void*, Lane> lanes_;
  std::unordered_map<std::uint64_t, Route> routes_;
};

}  // namespace iowatt

// A module of its own, which platform.cpp loads.
#include <fmt/core.h>

#include <csignal>
#include <simgrid/s4u.hpp>

// It needs the macros of the header above.
#include <simgrid/version.h>

#include "sim/engine/simgrid/platform.h"

namespace iowatt::engine {
namespace {

namespace sg = simgrid::s4u;

std::unique_ptr<sg::Engine> make_engine() {
  std::vector<std::string> words = {"iowatt", "--log=root.thres:error", "--log=root.fmt:%m%n", "--log=no_loc",
                                    "--cfg=debug/clean-atexit:no"};
  std::vector<char*> argv;
  for (std::string& word : words) argv.push_back(word.data());
  int argc = static_cast<int>(argv.size());
  argv.push_back(nullptr);
  // SimGrid sets handlers of its own.
  struct sigaction interrupt {};
  struct sigaction fault {};
  sigaction(SIGINT, nullptr, &interrupt);
  sigaction(SIGSEGV, nullptr, &fault);
  auto engine = std::make_unique<sg::Engine>(&argc, argv.data());
  sigaction(SIGINT, &interrupt, nullptr);
  sigaction(SIGSEGV, &fault, nullptr);
  return engine;
}

// A star zone, in the words of each release of SimGrid.
#if SIMGRID_VERSION >= 40000
sg::NetZone* add_core(sg::Engine& engine) { return engine.get_netzone_root()->add_netzone_star("core"); }
sg::NetZone* add_rack(sg::NetZone* core, const std::string& name) { return core->add_netzone_star(name); }
sg::Host* add_host(sg::NetZone* zone, const std::string& name) { return zone->add_host(name, 1); }
auto* add_switch(sg::NetZone* zone, const std::string& name) { return zone->add_router(name); }
sg::Link* add_link(sg::NetZone* zone, const std::string& name, Bandwidth bandwidth) {
  return zone->add_split_duplex_link(name, bandwidth.value);
}
#else
sg::NetZone* add_core(sg::Engine& /*engine*/) { return sg::create_star_zone("core"); }
sg::NetZone* add_rack(sg::NetZone* core, const std::string& name) {
  return sg::create_star_zone(name)->set_parent(core);
}
sg::Host* add_host(sg::NetZone* zone, const std::string& name) { return zone->create_host(name, 1); }
auto* add_switch(sg::NetZone* zone, const std::string& name) { return zone->create_router(name); }
sg::Link* add_link(sg::NetZone* zone, const std::string& name, Bandwidth bandwidth) {
  return zone->create_split_duplex_link(name, bandwidth.value);
}
#endif

void plug_host(sg::NetZone* zone, const sg::Host* host, const sg::Link* link) {
  const std::vector<sg::LinkInRoute> up = {{link, sg::LinkInRoute::Direction::UP}};
#if SIMGRID_VERSION >= 33500
  zone->add_route(host, nullptr, up, true);
#else
  zone->add_route(host->get_netpoint(), nullptr, nullptr, nullptr, up, true);
#endif
}

void plug_rack(sg::NetZone* core, sg::NetZone* rack, const sg::Link* uplink) {
  std::vector<sg::LinkInRoute> up;
  if (uplink != nullptr) up.emplace_back(uplink, sg::LinkInRoute::Direction::UP);
  auto* const gateway = add_switch(rack, rack->get_name() + " switch");
#if SIMGRID_VERSION >= 33500
  rack->set_gateway(gateway);
  rack->seal();
  core->add_route(rack, nullptr, up, true);
#else
  rack->seal();
  core->add_route(rack->get_netpoint(), nullptr, gateway, nullptr, up, true);
#endif
}

class SimGridPlatform final : public Platform {
public:
  SimGridPlatform(const scenario::NetworkSpec& network, const scenario::Inventory& inventory) : engine_(make_engine()) {
    if (network.platform.empty()) {
      build_star(network, inventory);
      return;
    }
    engine_->load_platform(network.platform);
    engine_->seal_platform();
    for (const scenario::SitePlan& site : inventory.sites) hosts_.push_back(engine_->host_by_name_or_null(site.name));
  }

  bool has(Site site) const override { return hosts_[site] != nullptr; }

  Path route(Site from, Site to) const override {
    std::vector<sg::Link*> links;
    double latency = 0;
    hosts_[from]->route_to(hosts_[to], links, &latency);
    Path path{.latency = from_seconds(latency)};
    for (const sg::Link* link : links) {
      path.links.push_back({link, link->get_name(), Bandwidth(link->get_bandwidth()),
                            link->get_sharing_policy() != sg::Link::SharingPolicy::FATPIPE});
    }
    return path;
  }

private:
  /// Each site has a link to its rack's switch, and each rack an uplink to the core. Without a limit on uplinks, racks
  /// are no part of any route. Links are named for what they connect.
  void build_star(const scenario::NetworkSpec& network, const scenario::Inventory& inventory) {
    sg::NetZone* core = add_core(*engine_);
    std::vector<sg::NetZone*> racks(inventory.racks.size(), core);
    for (std::size_t rack = 0; network.uplink && rack < racks.size(); ++rack)
      racks[rack] = add_rack(core, fmt::format("rack {}", rack));
    // Nodes in no rack get a zone too: between a zone's host and its parent's, SimGrid 3.32 leaves out the host's link.
    sg::NetZone* const unracked = network.uplink ? add_rack(core, "no rack") : core;
    const auto unused = [this](std::string name) {
      while (engine_->link_by_name_or_null(name + "_UP") != nullptr) name += "'";
      return name;
    };
    for (const scenario::SitePlan& site : inventory.sites) {
      sg::NetZone* zone = site.rack ? racks[*site.rack] : unracked;
      const sg::Host* host = hosts_.emplace_back(add_host(zone, fmt::format("site {}", hosts_.size()))->seal());
      plug_host(zone, host,
                add_link(zone, unused(site.name), site.link)->set_latency(to_seconds(network.latency))->seal());
    }
    for (std::size_t rack = 0; network.uplink && rack < racks.size(); ++rack)
      plug_rack(core, racks[rack], add_link(core, unused(inventory.racks[rack] + "-uplink"), *network.uplink)->seal());
    if (network.uplink) plug_rack(core, unracked, nullptr);
    core->seal();
  }

  std::unique_ptr<sg::Engine> engine_;
  std::vector<const sg::Host*> hosts_;  ///< By site.
};

}  // namespace

extern "C" Platform* iowatt_make_platform(const scenario::NetworkSpec& network, const scenario::Inventory& inventory) {
  static auto* const platform = new SimGridPlatform(network, inventory);
  return platform;
}

}  // namespace iowatt::engine

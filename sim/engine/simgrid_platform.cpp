// A module of its own, which platform.cpp loads.
#include <fmt/core.h>

#include <csignal>
#include <deque>
#include <simgrid/s4u.hpp>
#include <simgrid/simix.hpp>
#include <unordered_map>

#include "sim/engine/platform.h"
#include "sim/scenario/scenario.h"

namespace iowatt {
namespace {

namespace sg = simgrid::s4u;

/// An actor's cost grows with the activities that it owns, so each keeps the load of a few hosts only.
constexpr std::size_t hosts_per_keeper = 32;
constexpr double endless_flops = 1e30;
constexpr double flops_per_mips = 1e6;

std::unique_ptr<sg::Engine> make_engine() {
  std::vector<std::string> words = {"iowatt",
                                    "--log=root.thres:error",
                                    "--cfg=network/model:CM02",
                                    "--cfg=network/crosstraffic:0",
                                    "--cfg=network/TCP-gamma:1e18",
                                    "--cfg=maxmin/concurrency-limit:-1",
                                    "--cfg=maxmin/precision:1e-9",
                                    "--cfg=debug/clean-atexit:no"};
#ifdef __SANITIZE_ADDRESS__
  words.insert(words.end(), {"--cfg=contexts/factory:thread", "--cfg=contexts/stack-size:1024"});
#else
  // The simulation itself runs on the main stack. Guard pages would use up the process's mappings.
  words.insert(words.end(), {"--cfg=contexts/stack-size:32", "--cfg=contexts/guard-size:0"});
#endif
  std::vector<char*> argv;
  for (std::string& word : words) argv.push_back(word.data());
  int argc = static_cast<int>(argv.size());
  argv.push_back(nullptr);
  struct sigaction interrupt {};
  sigaction(SIGINT, nullptr, &interrupt);
  auto engine = std::make_unique<sg::Engine>(&argc, argv.data());
  sigaction(SIGINT, &interrupt, nullptr);
  return engine;
}

/// The director calls `wake` in the kernel's context, where it has the main stack and may use threads. What `wake`
/// orders is then carried out by keepers, which own the hosts' loads, and by couriers, which own a flow each.
class Actors {
public:
  struct Machine {
    sg::Host* host = nullptr;
    sg::SplitDuplexLink* link = nullptr;
    sg::ExecPtr exec;
    double load = 0;
    double wanted_load = 0;
    bool wanted_on = true;
    bool listed = false;
  };
  struct Keeper {
    sg::SemaphorePtr bell;
    std::vector<HostId> changed;
    double delay = 0;
  };
  struct Order {
    FlowId flow = 0;
    HostId from = 0;
    HostId to = 0;
    Bytes size;
  };
  struct Courier {
    sg::SemaphorePtr bell = sg::Semaphore::create(0);
    Order order;
    sg::CommPtr comm;
    bool cancelled = false;
  };

  Actors(const std::vector<Host>& hosts, std::uint32_t racks, const NetworkSpec& network)
      : engine(make_engine()),
        machines(hosts.size()),
        keepers((hosts.size() + hosts_per_keeper - 1) / hosts_per_keeper) {
    sg::NetZone* core = sg::create_star_zone("core");
    office = core->create_host("office", 1)->seal();
    // Without a limit on uplinks, racks are no part of any route.
    std::vector<sg::NetZone*> zones(racks, core);
    for (std::uint32_t rack = 0; network.uplink && rack < racks; ++rack) {
      zones[rack] = sg::create_star_zone(fmt::format("rack{}", rack))->set_parent(core);
    }
    for (const Host& host : hosts) {
      sg::NetZone* zone = zones[host.rack];
      Machine& machine = machines[host.id];
      const std::string name = fmt::format("h{}", host.id);
      machine.host = zone->create_host(name, host.model->capacity() * flops_per_mips)->seal();
      machine.link = zone->create_split_duplex_link(name, host.model->link.value);
      machine.link->set_latency(to_seconds(network.latency))->seal();
      zone->add_route(machine.host->get_netpoint(), nullptr, nullptr, nullptr,
                      {{machine.link, sg::LinkInRoute::Direction::UP}}, true);
    }
    for (std::uint32_t rack = 0; network.uplink && rack < racks; ++rack) {
      auto* gateway = zones[rack]->create_router(fmt::format("switch{}", rack));
      zones[rack]->seal();
      const sg::Link* uplink = core->create_split_duplex_link(fmt::format("up{}", rack), network.uplink->value)->seal();
      core->add_route(zones[rack]->get_netpoint(), nullptr, gateway, nullptr,
                      {{uplink, sg::LinkInRoute::Direction::UP}}, true);
    }
    core->seal();
  }

  Machine& change(HostId host) {
    Machine& machine = machines[host];
    if (std::exchange(machine.listed, true)) return machine;
    Keeper& keeper = keepers[host / hosts_per_keeper];
    if (keeper.changed.empty()) keepers_to_ring.push_back(&keeper);
    keeper.changed.push_back(host);
    return machine;
  }

  void direct(const Platform::Wake& wake) {
    bell = sg::Semaphore::create(0);
    receiver_free = sg::Semaphore::create(1);
    dismissal = sg::Semaphore::create(0);
    receiver = sg::Actor::create("receiver", office, [this] { dismissal->acquire(); });
    Duration now;
    std::vector<FlowId> flows;
    while (true) {
      std::optional<Duration> next;
      flows.clear();
      flows.swap(arrived);
      std::sort(flows.begin(), flows.end());
      simgrid::kernel::actor::simcall_answered([&] {
        try {
          next = wake(now, flows);
        } catch (const std::exception&) {
          failure = std::current_exception();
        }
      });
      if (!next) break;
      hand_out_orders();
      const bool timed_out = bell->acquire_timeout(std::max(to_seconds(*next) - sg::Engine::get_clock(), 1e-9));
      now = timed_out ? *next : std::clamp(from_seconds(sg::Engine::get_clock()), now, *next);
    }
    dismiss();
  }

  std::unique_ptr<sg::Engine> engine;
  sg::Host* office = nullptr;  ///< Where the actors run.
  std::vector<Machine> machines;
  std::vector<Keeper> keepers;
  std::vector<Keeper*> keepers_to_ring;
  std::vector<Order> orders;
  std::vector<FlowId> cancellations;
  FlowId last_flow = 0;
  std::exception_ptr failure;

private:
  void hand_out_orders() {
    for (const FlowId flow : cancellations) {
      std::erase_if(orders, [&](const Order& order) { return order.flow == flow; });
      if (const auto found = busy.find(flow); found != busy.end()) cancel(*found->second);
    }
    cancellations.clear();
    for (const Order& order : orders) {
      // A keeper may not have had its turn yet.
      for (const HostId end : {order.from, order.to}) {
        if (!machines[end].host->is_on()) machines[end].host->turn_on();
      }
      if (idle.empty()) {
        Courier* hired = idle.emplace_back(&couriers.emplace_back());
        sg::Actor::create("courier", office, [this, hired] { carry(*hired); });
      }
      Courier& courier = *(busy[order.flow] = idle.back());
      idle.pop_back();
      courier.order = order;
      courier.cancelled = false;
      courier.bell->release();
    }
    orders.clear();
    // The solver's time is quadratic in the loads that change at one instant, so keepers act nanoseconds apart.
    double delay = 0;
    for (Keeper* keeper : keepers_to_ring) {
      keeper->delay = std::exchange(delay, delay + 2e-9);
      if (!keeper->bell) {
        keeper->bell = sg::Semaphore::create(0);
        sg::Actor::create("keeper", office, [this, keeper] { keep(*keeper); });
      }
      keeper->bell->release();
    }
    keepers_to_ring.clear();
  }

  static void cancel(Courier& courier) {
    courier.cancelled = true;
    if (const sg::CommPtr comm = courier.comm) comm->cancel();
  }

  void dismiss() {
    over = true;
    dismissal->release();
    for (Courier& courier : couriers) {
      cancel(courier);
      courier.bell->release();
    }
    for (Keeper& keeper : keepers) {
      if (keeper.bell) keeper.bell->release();
    }
  }

  void keep(Keeper& keeper) {
    for (keeper.bell->acquire(); !over; keeper.bell->acquire()) {
      if (keeper.delay > 0) sg::this_actor::sleep_for(keeper.delay);
      for (const HostId host : keeper.changed) apply(machines[host]);
      keeper.changed.clear();
    }
  }

  /// A host has one SimGrid core of its summed speed, and its load is the bound of one endless Exec.
  static void apply(Machine& machine) {
    machine.listed = false;
    const double load = machine.wanted_on ? machine.wanted_load : 0;
    if (machine.wanted_on && !machine.host->is_on()) machine.host->turn_on();
    if (load != machine.load) {
      if (machine.exec) machine.exec->cancel();
      machine.exec = nullptr;
      machine.load = load;
      // A bound of 0 would mean none.
      if (load > 0) {
        machine.exec =
            sg::Exec::init()->set_bound(load * flops_per_mips)->set_flops_amount(endless_flops)->set_host(machine.host);
        machine.exec->start();
      }
    }
    if (!machine.wanted_on && machine.host->is_on()) machine.host->turn_off();
  }

  /// Comm::sendto_async would do, but it keeps all flows in one list that each completion walks. A mailbox takes its
  /// ends from where two actors stand when the flow starts. They leave at once, since a host that goes off kills them.
  sg::CommPtr start_comm(const Order& order, sg::Mailbox& mailbox) {
    receiver_free->acquire();
    receiver->set_host(machines[order.to].host);
    sg::this_actor::set_host(machines[order.from].host);
    sg::CommPtr comm = mailbox.put_async(this, order.size.value);
    receiver->set_host(office);
    receiver_free->release();
    sg::this_actor::set_host(office);
    return comm;
  }

  void carry(Courier& courier) {
    sg::Mailbox& mailbox = *sg::Mailbox::by_name(std::to_string(sg::this_actor::get_pid()));
    mailbox.set_receiver(receiver);
    for (courier.bell->acquire(); !over; courier.bell->acquire()) {
      const Order order = courier.order;
      courier.comm = start_comm(order, mailbox);
      try {
        courier.comm->wait();
      } catch (const simgrid::Exception&) {
        courier.cancelled = true;
      }
      courier.comm = nullptr;
      mailbox.clear();
      busy.erase(order.flow);
      idle.push_back(&courier);
      if (courier.cancelled) continue;
      arrived.push_back(order.flow);
      if (arrived.size() == 1) bell->release();
    }
  }

  sg::SemaphorePtr bell;
  sg::ActorPtr receiver;  ///< Of every mailbox. It only ever stands somewhere.
  sg::SemaphorePtr receiver_free;
  sg::SemaphorePtr dismissal;
  std::deque<Courier> couriers;
  std::vector<Courier*> idle;
  std::unordered_map<FlowId, Courier*> busy;
  std::vector<FlowId> arrived;
  bool over = false;
};

class SimGridPlatform final : public Platform {
public:
  SimGridPlatform(const std::vector<Host>& hosts, std::uint32_t racks, const NetworkSpec& network)
      : actors_(hosts, racks, network) {}

  void run(const Wake& wake) override {
    sg::Actor::create("director", actors_.office, [&] { actors_.direct(wake); });
    actors_.engine->run();
    if (actors_.failure) std::rethrow_exception(actors_.failure);
  }

  void set_load(HostId host, double mips) override {
    if (actors_.machines[host].wanted_load != mips) actors_.change(host).wanted_load = mips;
  }

  void set_power(HostId host, bool on) override {
    if (actors_.machines[host].wanted_on != on) actors_.change(host).wanted_on = on;
  }

  void set_link(HostId host, Bandwidth out, Bandwidth in) override {
    const sg::SplitDuplexLink& link = *actors_.machines[host].link;
    if (link.get_link_up()->get_bandwidth() != out.value) link.get_link_up()->set_bandwidth(out.value);
    if (link.get_link_down()->get_bandwidth() != in.value) link.get_link_down()->set_bandwidth(in.value);
  }

  FlowId start_flow(HostId from, HostId to, Bytes size) override {
    return actors_.orders.emplace_back(Actors::Order{++actors_.last_flow, from, to, size}).flow;
  }

  void cancel_flow(FlowId flow) override { actors_.cancellations.push_back(flow); }

  double load(HostId host) const override { return actors_.machines[host].host->get_load() / flops_per_mips; }

private:
  Actors actors_;
};

}  // namespace

extern "C" Platform* iowatt_make_platform(const std::vector<Host>& hosts, std::uint32_t racks,
                                          const NetworkSpec& network) {
  static auto* const platform = new SimGridPlatform(hosts, racks, network);
  return platform;
}

}  // namespace iowatt

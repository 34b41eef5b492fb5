// Runs VMs on one host in plain SimGrid, for the tests to compare iowatt with.
// Operands: the host's cores, then CORES SHARE for each VM. It prints each VM's MIPS, then the host's joules in 100 s.
#include <simgrid/plugins/energy.h>
#include <simgrid/version.h>

#include <cstdio>
#include <simgrid/s4u.hpp>
#include <string>
#include <vector>

namespace sg = simgrid::s4u;

namespace {

constexpr double core_flops = 1e9;

void measure(sg::Host* host, const std::vector<std::string>& words) {
  std::vector<sg::ExecPtr> execs;
  for (std::size_t i = 2; i + 1 < words.size(); i += 2) {
    const int cores = std::stoi(words[i]);
    sg::VirtualMachine* vm = host->create_vm("vm" + std::to_string(i), cores);
    vm->start();
    execs.push_back(sg::Exec::init()->set_flops_amount(1e15)->set_thread_count(cores)->set_host(vm));
    execs.back()->start();
    vm->set_bound(std::stod(words[i + 1]) * cores * core_flops);
  }
  sg::this_actor::sleep_until(1);
  std::vector<double> left;
  for (const sg::ExecPtr& exec : execs) left.push_back(exec->get_remaining());
  const double joules = sg_host_get_consumed_energy(host);
  sg::this_actor::sleep_until(101);
  for (std::size_t i = 0; i < execs.size(); ++i)
    std::printf("%.9g\n", (left[i] - execs[i]->get_remaining()) / 100 / 1e6);
  std::printf("%.12g\n", sg_host_get_consumed_energy(host) - joules);
  std::fflush(stdout);
  std::_Exit(0);
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv, argv + argc);
  sg_host_energy_plugin_init();
  sg::Engine engine(&argc, argv);
#if SIMGRID_VERSION_MAJOR >= 4
  sg::NetZone* zone = engine.get_netzone_root();
  sg::Host* host = zone->add_host("host", core_flops);
#else
  sg::NetZone* zone = sg::create_full_zone("zone");
  sg::Host* host = zone->create_host("host", core_flops);
#endif
  host->set_core_count(std::stoi(words.at(1)));
  host->set_property("wattage_per_state", "100:100:200")->set_property("wattage_off", "0")->seal();
  zone->seal();
  sg::Actor::init("observer", host)->start([&] { measure(host, words); });
  engine.run();
}

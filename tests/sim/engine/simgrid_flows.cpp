// Prints when each of SimGrid's own flows ends, all started at time 0: simgrid_flows PLATFORM BYTES FROM TO [FROM
// TO]...
#include <cstdio>
#include <simgrid/s4u.hpp>

namespace sg = simgrid::s4u;

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  sg::Engine engine(&argc, argv);
  // Plain max-min fairness, without SimGrid's corrections for TCP.
  sg::Engine::set_config("network/model:CM02");
  sg::Engine::set_config("network/crosstraffic:0");
  engine.load_platform(arguments[0]);
  std::vector<double> ends(arguments.size() / 2 - 1);
  for (std::size_t flow = 0; flow < ends.size(); ++flow) {
    sg::Host* const from = engine.host_by_name(arguments[2 + 2 * flow]);
    sg::Host* const to = engine.host_by_name(arguments[3 + 2 * flow]);
    sg::Actor::init("sender", from)->start([&, from, to, flow] {
      sg::Comm::sendto(from, to, std::stoull(arguments[1]));
      ends[flow] = sg::Engine::get_clock();
    });
  }
  engine.run();
  for (const double end : ends) std::printf("%.9f\n", end);
}

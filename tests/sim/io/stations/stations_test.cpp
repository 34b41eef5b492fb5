// Each station's mean form, against its own exact form and against queueing theory.
#include <doctest/doctest.h>

#include <deque>

#include "sim/io/stations/connection.h"
#include "sim/io/stations/cpu_station.h"
#include "sim/io/stations/link_load.h"
#include "sim/io/stations/rate_limiter.h"

using namespace iowatt;
using namespace iowatt::io;

namespace {

struct Deaf final : Connection::Listener {
  void connection_changed() override {}
};

/// Connections over links of 1 MB/s.
struct Links {
  explicit Links(std::size_t count) : links(count, {.bandwidth = Bandwidth(1e6)}) {}

  Connection& connect(std::initializer_list<std::size_t> over, Duration latency = 1_ms) {
    Route& route = routes.emplace_back(Route{.latency = latency});
    for (const std::size_t link : over) route.links.push_back(&links[link]);
    return connections.emplace_back(route, shared, listener, bytes_sent);
  }

  std::vector<LinkDirection> links;
  std::deque<Route> routes;
  std::deque<Connection> connections;
  SharedLinks shared;
  Deaf listener;
  double bytes_sent = 0;
};

/// The mean time of a message of 1 ms, when so many connections send them at random and together take `load` of a link.
double mean_message_ms(int connections, double load) {
  Links network(1);
  for (int i = 0; i < connections; ++i) network.connect({0});
  Random random(1);
  std::vector<Duration> sent;
  Duration all;
  for (Duration now; sent.size() < 30'000;) {
    now += from_seconds(random.exponential(1e-3 / load));
    for (;;) {
      Connection& first = *std::ranges::min_element(network.connections, {}, &Connection::next_event);
      const Duration time = first.next_event();
      if (time > now) break;
      all += time - sent[first.finish_first(time)];
    }
    network.connections[random.below(network.connections.size())].send(static_cast<std::uint32_t>(sent.size()), 1000,
                                                                       now);
    sent.push_back(now);
  }
  return to_seconds(all) * 1000 / static_cast<double>(sent.size());
}

}  // namespace

TEST_CASE("connections share links by max-min fairness, in inverse proportion to their latency") {
  Links network(2);
  Connection& both = network.connect({0, 1});
  Connection& near = network.connect({0}, 250_us);
  Connection& second = network.connect({1});
  for (Connection* each : {&both, &near, &second}) each->send(0, 1'000'000, {});
  CHECK(to_seconds(both.next_event()) == doctest::Approx(1 / 0.2));
  CHECK(to_seconds(near.next_event()) == doctest::Approx(1 / 0.8));
  CHECK(to_seconds(second.next_event()) == doctest::Approx(1 / 0.8));
  // The other two are done after 1.25 s, when it has sent a quarter.
  near.finish_first(near.next_event());
  second.finish_first(second.next_event());
  CHECK(to_seconds(both.next_event()) == doctest::Approx(2));
}

TEST_CASE("a link's mean form has the times of single messages") {
  for (const int connections : {1, 4, 32}) {
    for (const double load : {0.3, 0.7}) {
      const LinkLoad::Traffic each{.load = load / connections, .message_weight = 1, .weight = 1, .gap_variation = 1};
      LinkLoad link;
      for (int i = 0; i < connections; ++i) link.add(each);
      CAPTURE(connections);
      CAPTURE(load);
      CHECK(link.slowdown(each) / mean_message_ms(connections, load) == doctest::Approx(1).epsilon(0.1));
      if (connections == 1) CHECK(link.slowdown(each) == doctest::Approx(1 + load / (2 * (1 - load))));  // M/D/1.
    }
  }
}

TEST_CASE("beside three connections that never stop, a message gets a quarter of the link") {
  const LinkLoad::Traffic rare{.load = 1e-9, .message_weight = 1, .weight = 1};
  LinkLoad link;
  link.add(rare);
  link.add({.load = 1, .message_weight = 1, .weight = 3, .continuous = true});
  CHECK(link.slowdown(rare) == doctest::Approx(4));
}

TEST_CASE("a cap's mean wait is that of single requests") {
  const Cap cap{.iops = 100};
  RateLimiter limiter;
  limiter.set_cap(cap);
  Random random(1);
  Duration now;
  Duration waited;
  for (int i = 0; i < 200'000; ++i) {
    now += from_seconds(random.exponential(1.0 / 70));
    const Duration admitted = std::max(now, limiter.next_allowed());
    limiter.admit(4_KiB, admitted);
    waited += admitted - now;
  }
  CHECK(RateLimiter::mean_wait_s(cap, {.iops = 70}) / (to_seconds(waited) / 200'000) ==
        doctest::Approx(1).epsilon(0.02));
  CHECK(RateLimiter::mean_wait_s(cap, {.iops = 70, .gap_variation = 0}) == 0);
}

TEST_CASE("the mean wait for cores is that of single requests") {
  for (const double cores : {1.0, 4.0}) {
    CpuStation station;
    station.set_rate(cores, 1, {});
    Random random(1);
    Duration now;
    double waited_ns = 0;
    for (int i = 0; i < 200'000; ++i) {
      now += from_seconds(random.exponential(1e-3 / (0.85 * cores)));
      waited_ns += std::max(0.0, station.admit(1e-3, now));
    }
    CAPTURE(cores);
    CHECK(CpuStation::mean_wait_s(1e-3, 0.85, cores, 1) * 1e9 / (waited_ns / 200'000) ==
          doctest::Approx(1).epsilon(0.05));
  }
}

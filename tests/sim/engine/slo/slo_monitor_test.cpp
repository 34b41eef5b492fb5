#include "sim/engine/slo/slo_monitor.h"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include "tests/sim/engine/engine_rig.h"

namespace iowatt::engine {
namespace {

/// A volume that asks for 100 requests a second, and is judged every 10 s.
struct JudgedVolume : EngineRig {
  explicit JudgedVolume(const std::string& keys)
      : EngineRig(R"(
      duration: 100s
      window: 10s
      hosts: [{model: {cores: 4, memory: 8GB, power: [100W, 200W]}, devices: [samsung-840-pro]}]
      guests: [{volumes: [{io: {rw: randread, rate: 100, arrivals: constant}, )" +
                  keys + "}]}]") {
    slo_monitor.set_service(view.volumes[0], SloMonitor::Service::up);
    volumes.start(view.volumes[0], [](bool /*failed*/) {});
  }

  void serve_from(Duration time, SloMonitor::Service service) {
    run_until(time);
    slo_monitor.set_service(view.volumes[0], service);
  }
  /// Returns the time in violation so far.
  Duration close_window(Duration end) {
    run_until(end);
    slo_monitor.wake_all();
    slo_monitor.close_window();
    return accounts.slo.violated;
  }
};

TEST_CASE("an outage is violated for just its time, and an excused time is not judged") {
  JudgedVolume rig("slo: {mean: 1s}");
  rig.serve_from(2_s, SloMonitor::Service::down);
  rig.serve_from(5_s, SloMonitor::Service::excused);
  rig.serve_from(6_s, SloMonitor::Service::up);
  CHECK(rig.close_window(10_s) == 3_s);
  CHECK(rig.view.volumes[0].measured.violating);
  CHECK(rig.close_window(20_s) == 3_s);
  CHECK(!rig.view.volumes[0].measured.violating);
  CHECK(rig.accounts.slo.volumes[0].judged == 19_s);
  CHECK(rig.slo_monitor.take_violating() == 1);
}

TEST_CASE("windows that miss one SLO for one cause are violated whole, and join into one stretch") {
  JudgedVolume rig("max_iops: 50, slo: {iops: 80}");
  CHECK(rig.close_window(10_s) == 10_s);
  CHECK(rig.close_window(20_s) == 20_s);
  const Violations violations = rig.slo_monitor.finish();
  REQUIRE(violations.kept.size() == 1);
  const Violation& stretch = violations.kept[0];
  CHECK(stretch.end - stretch.start == 20_s);
  CHECK(stretch.miss.slo == SloKind::iops);
  CHECK(stretch.miss.cause == io::Cause::cap);
  CHECK(stretch.miss.measured == doctest::Approx(50).epsilon(0.05));
}

TEST_CASE("a volume that gets all that it asks for is owed no higher rate") {
  JudgedVolume rig("slo: {iops: 1000}");
  CHECK(rig.close_window(10_s) == 0_s);
  CHECK(rig.accounts.slo.volumes[0].judged == 10_s);
}

TEST_CASE("each second in which a guest ran meets the verdict of the probe that stands for it, once") {
  CHECK(rc::check([](std::uint32_t seed) {
    Random random(seed);
    constexpr std::int64_t seconds = 60;
    ProbeVerdicts verdicts;
    std::vector<int> visits(seconds);
    std::vector<bool> ran(seconds);
    std::vector<std::int64_t> probe_start(seconds);
    std::int64_t start = 0;  // Of the next probe to finish.
    const auto visit = [&](const ProbeVerdicts::Stretch& part, const ProbeVerdicts::Verdict& verdict) {
      for (Duration time = part.from; time < part.to; time += 1_s) {
        const auto second = static_cast<std::size_t>(time / 1_s);
        visits[second] += verdict.from == 1_s * probe_start[second] && part.violated == (second / 7 % 2 == 0) ? 1 : 100;
      }
    };
    for (std::int64_t now = 1; now <= seconds; ++now) {
      const auto second = static_cast<std::size_t>(now - 1);
      ran[second] = random.below(4) > 0;
      if (ran[second]) verdicts.add_stretch({1_s * (now - 1), 1_s * now, true, second / 7 % 2 == 0});
      if (now > start && (now == seconds || random.below(3) == 0)) {
        const std::int64_t next = now + static_cast<std::int64_t>(random.below(9));
        verdicts.add_verdict({1_s * start, 1_s * next});
        std::fill(probe_start.begin() + start, probe_start.begin() + std::min(next, seconds), start);
        start = next;
      }
      if (now == seconds || random.below(5) == 0) verdicts.take_overlaps(1_s * now, visit);
    }
    RC_ASSERT(visits == std::vector<int>(ran.begin(), ran.end()));
  }));
}

}  // namespace
}  // namespace iowatt::engine

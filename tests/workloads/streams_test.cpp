#include <doctest/doctest.h>
#include <fmt/core.h>

#include "core/node.h"
#include "tests/support/scratch.h"
#include "workloads/analysis/features.h"
#include "workloads/catalog/catalog.h"
#include "workloads/workload.h"

namespace iowatt {
namespace {

std::shared_ptr<const Workload> workload_of(const std::string& keys) {
  return load_workload(parse_yaml("{" + keys + "}", "io"));
}

std::vector<Request> first_requests(const Workload& workload, std::size_t instance, std::size_t most) {
  const auto source = workload.open({instance, 1_GiB, Random(1)});
  std::vector<Request> all;
  for (std::array<Request, 7> batch; all.size() < most;) {
    const std::size_t count = source->read(batch);
    if (count == 0) return all;
    all.insert(all.end(), batch.begin(), batch.begin() + static_cast<std::ptrdiff_t>(count));
  }
  all.resize(most);
  return all;
}

std::vector<Duration> due_times(const Workload& workload, std::size_t instance, std::size_t most) {
  std::vector<Duration> times;
  for (const Request& request : first_requests(workload, instance, most)) times.push_back(request.due);
  return times;
}

TEST_CASE("a thousand interleaved volumes each get their own requests") {
  std::string text;
  for (int row = 0; row < 20'000; ++row) text += fmt::format("{},W,{},512,{}\n", row % 1000, 512 * row, 1000 + row);
  const test::Scratch scratch;
  const auto workload = workload_of("trace: " + scratch.write("t.csv", text) + ", format: alibaba");
  REQUIRE(workload->instances() == 1000);
  for (const std::size_t volume : {0U, 7U, 999U}) {
    const std::vector<Request> requests = first_requests(*workload, volume, 100);
    REQUIRE(requests.size() == 20);
    for (std::size_t i = 0; i < 20; ++i) CHECK(requests[i].offset == 512 * (1000 * i + volume));
  }
}

TEST_CASE("a trace is looped, repeated and staggered") {
  const test::Scratch scratch;
  const std::string trace = "trace: " + scratch.write("t.spc", "0,0,512,R,0.0\n0,8,512,R,1.0\n0,16,512,W,4.0\n");
  // A pass lasts until the last request and one mean gap: 6 s.
  CHECK(due_times(*workload_of(trace + ", loop: true"), 0, 5) == std::vector{0_s, 1_s, 4_s, 6_s, 7_s});
  CHECK(due_times(*workload_of(trace + ", repeat: 2, speed: 2"), 0, 9).back() == 5_s);
  CHECK(due_times(*workload_of(trace + ", stagger: 10s"), 2, 9) == std::vector{20_s, 21_s, 24_s});
  CHECK(due_times(*workload_of(trace + ", stagger: 3s, loop: true"), 1, 3) == std::vector{1_s, 3_s, 4_s});
  CHECK(workload_of(trace + ", depth: 4")->facts({.random = Random()}).pacing.depth == 4);
}

TEST_CASE("a workload's rates are those of its requests") {
  const test::Scratch scratch;
  // The second interval's amount lasts for 80 of its 300 s.
  const std::string intervals = "trace: " + scratch.write("i.csv", "900,0.8,0.5,65536,20\n50,0.25,0.9,65536,10\n");
  for (const std::string& keys :
       {intervals, std::string("profile: web, rate: 20, arrivals: diurnal, period: 1000s, amplitude: 1"),
        std::string("rw: randrw, rate: 20, arrivals: on-off, on_time: 70s, off_time: 130s")}) {
    const auto workload = workload_of(keys);
    const std::vector<Duration> times = due_times(*workload, 0, 20'000);
    const auto rates = workload->open_rates({0, 1_GiB, Random(1)});
    for (Duration from; from < 600_s; from += 50_s) {
      const auto count = std::ranges::lower_bound(times, from + 50_s) - std::ranges::lower_bound(times, from);
      CHECK(std::abs(rates->over(from, from + 50_s).iops * 50 - static_cast<double>(count)) <= 1);
    }
  }
  CHECK(due_times(*workload_of(intervals), 0, 20'000).size() == 20 * 300 + 10 * 80);
}

TEST_CASE("neighbours' gray-box features add up by the paper's equations") {
  analysis::GrayBoxFeatures a;
  analysis::GrayBoxFeatures b;
  a.directions[0] = {{{{4096, 100, 3}, {}}}, 1, 1};
  b.directions[0] = {{{{8192, 300, 4}, {}}}, 2, 0};
  a += b;
  CHECK(a.directions[0].traffic[0].rate == 400);
  CHECK(a.directions[0].traffic[0].mean_size == (4096 * 100 + 8192 * 300) / 400);
  CHECK(a.directions[0].traffic[0].rate_deviation == 5);
  CHECK(a.directions[0].random_share == 0.25);
  CHECK(a.directions[0].depth == 3);
}

}  // namespace
}  // namespace iowatt

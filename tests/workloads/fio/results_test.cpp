// The files in results/ are fio's own output for the job files beside them, but for two_clients.json.
#include "workloads/fio/results.h"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "core/files/files.h"
#include "tests/support/scratch.h"

namespace iowatt {
namespace {

std::vector<fio::FioResult> results_of(const std::string& name) {
  return fio::read_fio_results(
      fmt::format("{}/tests/workloads/fio/results/{}.json", std::getenv("IOWATT_SOURCE"), name));
}

std::string option_of(const Node& job, const char* key) { return job.find(key) != nullptr ? job.find(key)->text : ""; }

/// One job of 1,000 reads a second.
std::string one_result(const std::string& options, double bytes, double latency_ms) {
  return fmt::format(R"({{"jobs": [{{"jobname": "j", "job options": {{"ioengine": "libaio", {}}},
                         "read": {{"iops": 1000, "bw_bytes": {}, "lat_ns": {{"mean": {}}}}}}}]}})",
                     options, 1000 * bytes, latency_ms * 1e6);
}

TEST_CASE("fio's default engine runs at depth 1, whatever iodepth says") {
  CHECK(option_of(results_of("default_engine").at(0).jobs.at(0), "iodepth") == "1");
}

TEST_CASE("the options of an earlier [global] come from the figures") {
  const std::vector<fio::FioResult> results = results_of("two_globals");
  REQUIRE(results.size() == 2);
  CHECK(option_of(results[0].jobs.at(0), "bs") == "4096");
  CHECK(option_of(results[0].jobs.at(0), "iodepth") == "1");
  CHECK(option_of(results[1].jobs.at(0), "bs") == "128k");
  CHECK(option_of(results[1].jobs.at(0), "iodepth") == "16");
}

TEST_CASE("unlike jobs that group_reporting has summed are refused") {
  CHECK(test::input_error([] { results_of("grouped_two_jobs"); }).c_str() == doctest::Contains("group_reporting"));
}

TEST_CASE("jobs that ran at the same time are one result, with all their threads") {
  const fio::FioResult twins = results_of("twins").at(0);
  REQUIRE(twins.jobs.size() == 2);
  CHECK(option_of(twins.jobs[0], "numjobs") == "2");
  CHECK(option_of(twins.jobs[1], "numjobs") == "2");
  const std::vector<fio::FioResult> groups = results_of("new_group");
  REQUIRE(groups.size() == 1);
  CHECK(groups[0].iops() == doctest::Approx(9488.095 + 11244.755));
}

TEST_CASE("each client has a drive of its own") {
  const std::vector<fio::FioResult> results = results_of("two_clients");
  REQUIRE(results.size() == 2);
  CHECK(results[1].iops() == 8000);
  CHECK(option_of(results[1].jobs.at(0), "bs") == "64k");
}

TEST_CASE("of the snapshots of one run the last counts") {
  const std::vector<fio::FioResult> results = results_of("status_interval");
  REQUIRE(results.size() == 1);
  CHECK(results[0].iops() == doctest::Approx(9781.74));
}

TEST_CASE("unified figures are split by the mix") {
  CHECK(results_of("unified").at(0).write.iops == doctest::Approx(3879.96 / 2));
}

TEST_CASE("a contradiction that the figures do not settle is refused") {
  const auto error = [](const std::string& text) {
    return test::input_error([&] { fio::parse_fio_results(text, "r"); });
  };
  CHECK(error(one_result(R"("rw": "write")", 4096, 1)).c_str() == doctest::Contains("100% reads"));
  CHECK(error(one_result(R"("rw": "read")", 22'222, 1)).c_str() == doctest::Contains("22222 bytes"));
  CHECK(error(one_result(R"("rw": "read")", 4096, 0.05)).c_str() == doctest::Contains("no pace"));
  const std::string paced = one_result(R"("rate_iops": "1000", "iodepth": "8")", 4096, 0.05);
  CHECK(option_of(fio::parse_fio_results(paced, "r").at(0).jobs.at(0), "iodepth") == "8");
}

}  // namespace
}  // namespace iowatt

#include <doctest/doctest.h>

#include <algorithm>

#include "sim/io/bulk_workload.h"
#include "sim/io/io_model.h"

using namespace iowatt;
using namespace iowatt::io;

namespace {

struct Transfer {
  Site from;
  Site to;
  double bytes_left;
  double rate = 0;
  double end_s = 0;
};

/// Max-min fairness in the plainest way: all rates rise together, and each stops when one of its two links is full.
void fill_links(std::vector<Transfer>& transfers, const std::vector<double>& bandwidths) {
  std::vector<Transfer*> rising;
  for (Transfer& each : transfers) {
    if (each.end_s == 0) rising.emplace_back(&each)->rate = 0;
  }
  std::vector<double> left;  // Of each site's link out, and then of its link in.
  for (const double bandwidth : bandwidths) left.insert(left.end(), 2, bandwidth);
  while (!rising.empty()) {
    std::vector<double> users(left.size());
    for (const Transfer* each : rising) ++users[2 * each->from], ++users[2 * each->to + 1];
    double step = HUGE_VAL;
    for (std::size_t link = 0; link < left.size(); ++link)
      step = users[link] > 0 ? std::min(step, left[link] / users[link]) : step;
    for (std::size_t link = 0; link < left.size(); ++link) left[link] -= step * users[link];
    for (Transfer* each : rising) each->rate += step;
    std::erase_if(rising,
                  [&](const Transfer* each) { return std::min(left[2 * each->from], left[2 * each->to + 1]) < 1e-3; });
  }
}

void find_ends(std::vector<Transfer>& transfers, const std::vector<double>& bandwidths) {
  double now_s = 0;
  for (std::size_t done = 0; done < transfers.size(); ++done) {
    fill_links(transfers, bandwidths);
    const auto time_left = [](const Transfer& each) { return each.end_s > 0 ? HUGE_VAL : each.bytes_left / each.rate; };
    Transfer& first = *std::ranges::min_element(transfers, {}, time_left);
    const double seconds = time_left(first);
    for (Transfer& each : transfers) each.bytes_left -= each.rate * seconds;
    first.end_s = now_s += seconds;
  }
}

}  // namespace

TEST_CASE("transfers between random sites end when plain progressive filling says, in both models") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed / 2);
    StarNetwork network;
    std::vector<double> bandwidths(5);
    for (double& bandwidth : bandwidths)
      network.add_site(Bandwidth(bandwidth = 1e6 * (1 + 9 * random.uniform())), 1_ns);
    const std::unique_ptr<IoModel> model = seed % 2 == 0 ? make_fluid_model(&network) : make_request_model(&network);
    std::vector<Transfer> transfers;
    std::vector<std::shared_ptr<IoStream>> streams;
    for (int i = 0; i < 12; ++i) {
      const auto from = static_cast<Site>(random.below(5));
      const auto to = static_cast<Site>((from + 1 + random.below(4)) % 5);
      const Bytes size = 1_MiB * (1 + random.below(15));
      transfers.push_back({from, to, static_cast<double>(size.value)});
      streams.push_back(model->start(memory_transfer(size, from, to)));
    }
    while (model->advance(1000_s) < 1000_s) model->take_ended();
    find_ends(transfers, bandwidths);
    CAPTURE(seed);
    for (std::size_t i = 0; i < streams.size(); ++i)
      CHECK(to_seconds(streams[i]->finished()) == doctest::Approx(transfers[i].end_s).epsilon(1e-3));
  }
}

#include "devices/ssd/flash_map.h"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <set>

namespace iowatt {
namespace {

ssd::FlashLayout small_layout(ssd::Cleaning cleaning, double spare, ssd::WearState state = ssd::WearState::fresh) {
  return {.logical_pages = 32'768, .block_pages = 64, .over_provisioning = spare, .cleaning = cleaning, .state = state};
}

/// Over the last third of 9 capacities of writes, `hot_share` of which go to the first tenth of the pages.
double settled_amplification(ssd::FlashMap& map, double hot_share = 0) {
  Random random(3);
  const auto write = [&](int count) {
    for (int i = 0; i < count; ++i) map.write(random.below(random.uniform() < hot_share ? 3'277 : 32'768), 1);
  };
  write(6 * 32'768);
  const std::uint64_t before = map.pages_moved();
  write(3 * 32'768);
  return 1 + static_cast<double>(map.pages_moved() - before) / (3 * 32'768);
}

/// The same for the textbook layer: a table each way, and greedy garbage collection page by page.
double textbook_amplification(std::size_t block_count, double hot_share) {
  std::vector<int> block_of(32'768, -1);
  std::vector<std::set<std::uint64_t>> blocks(block_count);
  std::vector<int> written(block_count);
  std::vector<int> free;
  for (std::size_t block = 2; block < block_count; ++block) free.push_back(static_cast<int>(block));
  int open[2] = {0, 1};
  const auto place = [&](std::uint64_t page, int& block) {
    if (block_of[page] >= 0) blocks[block_of[page]].erase(page);
    blocks[block_of[page] = block].insert(page);
    if (++written[block] < 64) return;
    block = free.back();
    free.pop_back();
  };
  Random random(3);
  double moved = 0;
  for (int i = 0; i < 9 * 32'768; ++i) {
    if (i == 6 * 32'768) moved = 0;
    place(random.below(random.uniform() < hot_share ? 3'277 : 32'768), open[0]);
    while (free.size() < 2) {
      int victim = -1;
      for (int block = 0; block < static_cast<int>(block_count); ++block) {
        if (written[block] == 64 && (victim < 0 || blocks[block].size() < blocks[victim].size())) victim = block;
      }
      for (; !blocks[victim].empty(); ++moved) place(*blocks[victim].begin(), open[1]);
      written[victim] = 0;
      free.push_back(victim);
    }
  }
  return 1 + moved / (3 * 32'768);
}

TEST_CASE("the map agrees with a set of pages through random writes, trims and cleaning") {
  CHECK(rc::check([](std::uint64_t seed) {
    Random random(seed);
    const ssd::FlashLayout layout{.logical_pages = 2'048,
                                  .block_pages = 32,
                                  .over_provisioning = 0.1 + random.uniform(),
                                  .cleaning = static_cast<ssd::Cleaning>(random.below(3)),
                                  .wear_gap = static_cast<std::uint32_t>(random.below(3)),
                                  .state = random.below(2) == 0 ? ssd::WearState::fresh : ssd::WearState::steady};
    ssd::FlashMap map(layout, random);
    enum Page { untouched, written, trimmed };
    std::vector<Page> pages(layout.logical_pages, untouched);
    for (int step = 0; step < 600; ++step) {
      const std::uint64_t count = 1 + random.below(40);
      const std::uint64_t first = random.below(pages.size() - count + 1);
      const bool trim = random.below(8) == 0;
      trim ? map.trim(first, count) : map.write(first, count);
      std::fill_n(pages.begin() + static_cast<std::ptrdiff_t>(first), count, trim ? trimmed : written);
    }
    RC_ASSERT(map.pages_freed() > 0U);

    const std::vector<ssd::FlashMap::BlockCensus> census = map.census();
    std::vector<std::uint32_t> named(census.size());
    for (std::size_t page = 0; page < pages.size(); ++page) {
      const std::optional<std::uint32_t> block = map.block_of(page);
      RC_ASSERT(block.has_value() == (pages[page] == written));
      if (block) ++named[*block];
    }
    std::int64_t anonymous = 0;
    for (std::size_t block = 0; block < census.size(); ++block) {
      RC_ASSERT(census[block].valid == named[block] + census[block].anonymous);
      RC_ASSERT(census[block].valid <= census[block].written);
      RC_ASSERT(census[block].written <= 32U + 2U);
      anonymous += census[block].anonymous;
    }
    RC_ASSERT(anonymous == (layout.state == ssd::WearState::steady ? std::ranges::count(pages, untouched) : 0));
  }));
}

TEST_CASE("FIFO cleaning amplifies writes as the formula says") {
  for (const auto& [spare, expected] : {std::pair{0.07, 7.82}, {0.15, 4.02}, {0.28, 2.48}}) {
    CHECK(1 / (1 - ssd::fifo_valid_share(1 + spare)) == doctest::Approx(expected).epsilon(0.003));
    ssd::FlashMap map(small_layout(ssd::Cleaning::fifo, spare), Random(1));
    CHECK(settled_amplification(map) == doctest::Approx(expected).epsilon(0.05).scale(0));
    CHECK(map.state() == ssd::WearState::steady);
  }
}

TEST_CASE("a map that starts steady amplifies so from its first writes") {
  ssd::FlashMap map(small_layout(ssd::Cleaning::fifo, 0.15, ssd::WearState::steady), Random(1));
  Random random(3);
  for (int i = 0; i < 8'000; ++i) map.write(random.below(32'768), 1);
  CHECK(1 + static_cast<double>(map.pages_moved()) / 8'000 == doctest::Approx(4.02).epsilon(0.05).scale(0));
}

TEST_CASE("moving cohorts costs what moving single pages does") {
  for (const double hot_share : {0.0, 0.8}) {
    ssd::FlashMap map(small_layout(ssd::Cleaning::greedy, 0.25), Random(1));
    CHECK(settled_amplification(map, hot_share) ==
          doctest::Approx(textbook_amplification(644, hot_share)).epsilon(0.05).scale(0));
  }
}

TEST_CASE("under skew, cost-benefit beats greedy, which beats FIFO") {
  std::vector<double> found;
  for (const ssd::Cleaning cleaning : {ssd::Cleaning::cost_benefit, ssd::Cleaning::greedy, ssd::Cleaning::fifo}) {
    ssd::FlashMap map(small_layout(cleaning, 0.15, ssd::WearState::steady), Random(1));
    found.push_back(settled_amplification(map, 0.9));
  }
  CHECK(found[0] < found[1]);
  CHECK(found[1] < found[2]);
}

TEST_CASE("writing in order moves nothing, and trimming saves moves") {
  ssd::FlashMap in_order(small_layout(ssd::Cleaning::greedy, 0.07), Random(1));
  for (int lap = 0; lap < 4; ++lap) in_order.write(0, 32'768);
  CHECK(in_order.pages_moved() == 0);

  ssd::FlashMap trimmed(small_layout(ssd::Cleaning::greedy, 0.07, ssd::WearState::steady), Random(1));
  trimmed.trim(0, 32'768);
  trimmed.write(0, 30'000);
  CHECK(trimmed.pages_moved() == 0);
}

TEST_CASE("wear levelling bounds the spread of erase counts") {
  const auto spread_with = [](std::uint32_t gap) {
    ssd::FlashMap map({.logical_pages = 4'096, .block_pages = 32, .over_provisioning = 0.1, .wear_gap = gap},
                      Random(1));
    map.write(0, 4'096);
    for (int lap = 0; lap < 3'000; ++lap) map.write(0, 128);
    const auto [least, most] = std::ranges::minmax(map.census(), {}, &ssd::FlashMap::BlockCensus::erases);
    return most.erases - least.erases;
  };
  CHECK(spread_with(0) > 300);
  CHECK(spread_with(10) <= 30);
}

}  // namespace
}  // namespace iowatt

#include "learn/classifier.h"

#include <doctest/doctest.h>

#include <array>

#include "core/random.h"
#include "learn/classifiers/entropy_cut.h"

namespace iowatt {
namespace {

TEST_CASE("the best cut and its gain are those worked out by hand") {
  Dataset data = Dataset::of_numbers({"x"}, "class");
  for (const auto& [x, label] : {std::pair{1, 0}, {2, 0}, {3, 0}, {4, 0}, {5, 1}, {6, 0}, {7, 1}, {8, 1}}) {
    data.add(std::array{static_cast<double>(x)}, label);
  }
  const auto cut = best_entropy_cut(data, {7, 6, 5, 4, 3, 2, 1, 0}, 0, 2, 1);
  REQUIRE(cut);
  CHECK(cut->threshold == 4.5);
  // H(3/8) - H(1/4) / 2.
  CHECK(cut->gain == doctest::Approx(0.954434 - 0.811278 / 2));
}

TEST_CASE("a pure leaf is as sure as its rows allow") {
  Dataset data = Dataset::of_numbers({"x"}, "class");
  for (int row = 0; row < 30; ++row) data.add(std::array{static_cast<double>(row)}, row < 9 ? 0 : 3);
  CHECK(fit_c45(data, 4)->probabilities(std::array{2.0})[0] == doctest::Approx((9 + 9.25 / 31) / 10));
  CHECK(fit_c45(data, 4)->probabilities(std::array{99.0})[3] == doctest::Approx((21 + 21.25 / 31) / 22));
}

TEST_CASE("both classifiers recover the probabilities that made the rows, despite a copied and a useless feature") {
  constexpr std::array<double, 3> chance = {0.02, 0.3, 0.9};
  Dataset data = Dataset::of_numbers({"noise", "load", "load again"}, "class");
  Random random(1);
  for (int row = 0; row < 6000; ++row) {
    const std::size_t load = random.below(3);
    const auto x = static_cast<double>(load);
    data.add(std::array{random.uniform(), x, 2 * x}, random.uniform() < chance[load] ? 1 : 0);
  }
  for (const auto fit : {fit_c45, fit_bayes_network}) {
    const auto classifier = fit(data, 2);
    for (std::size_t load = 0; load < 3; ++load) {
      const auto x = static_cast<double>(load);
      const std::vector<double> probabilities = classifier->probabilities(std::array{0.5, x, 2 * x});
      CHECK(std::abs(probabilities[1] - chance[load]) < 0.03);
      CHECK(probabilities[0] + probabilities[1] == doctest::Approx(1));
    }
  }
}

}  // namespace
}  // namespace iowatt

#include "energy/facility.h"

#include <fmt/core.h>

#include "core/strings.h"

namespace iowatt {
namespace {

Tariff read_tariff(const Node& node, series::SeriesKind kind) {
  if (!node.is_map()) return {Value<double>::read(node, any_sign)};
  Tariff tariff{0, series::load_series(node, kind)};
  if (tariff.series->series.size() != 1) node.fail("this names several series: name one file, or one 'id'");
  return tariff;
}

}  // namespace

double Tariff::charge(Joules energy, Duration from, Duration to) const {
  check_lasts_until(to);
  return energy.value / 3.6e6 * (series ? series->series.front().mean(from, to) : constant);
}

void Tariff::check_lasts_until(Duration time) const {
  if (!series || !series->series.front().ends_before(time)) return;
  warn(fmt::format(
      "{}: the series ends after {}, before the run does, and its last value holds; 'loop: true' repeats it",
      printable(series->files.front()), rounded(series->series.front().length)));
}

const Params<Facility>& facility_params() {
  static const auto params =
      Params<Facility>()
          .add("pue", &Facility::pue, "Power usage effectiveness: all energy over the IT equipment's", between(1, 10))
          .custom(
              "carbon", "number or map", "Grams of CO2 a kWh, or a series of them",
              [](Facility& facility, const Node& node) {
                facility.carbon = read_tariff(node, series::SeriesKind::carbon);
              },
              &series::series_params())
          .custom(
              "price", "number or map", "Price of a kWh, or a series of them",
              [](Facility& facility, const Node& node) {
                facility.price = read_tariff(node, series::SeriesKind::price);
              },
              &series::series_params());
  return params;
}

}  // namespace iowatt

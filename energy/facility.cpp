#include "energy/facility.h"

namespace iowatt {
namespace {

Tariff read_tariff(const Node& node) {
  if (!node.is_map()) return {Value<double>::read(node, any_sign)};
  Tariff tariff{0, load_series(node, SeriesKind::plain)};
  if (tariff.series->series.size() != 1) node.fail("this names several series: name one file");
  return tariff;
}

}  // namespace

const Params<Facility>& facility_params() {
  static const auto params =
      Params<Facility>()
          .add("pue", &Facility::pue, "Power usage effectiveness: all energy over the IT equipment's", between(1, 10))
          .custom(
              "carbon", "number or map", "Grams of CO2 a kWh, or a series of them",
              [](Facility& facility, const Node& node) { facility.carbon = read_tariff(node); }, &series_params())
          .custom(
              "price", "number or map", "Price of a kWh, or a series of them",
              [](Facility& facility, const Node& node) { facility.price = read_tariff(node); }, &series_params());
  return params;
}

}  // namespace iowatt

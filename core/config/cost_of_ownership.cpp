#include "core/config/cost_of_ownership.h"

#include "core/strings.h"
#include "core/text/fields.h"

namespace iowatt {
namespace {

double grams_in(std::string_view text) {
  const std::size_t unit_at = std::min(text.find_first_of("gktGKT"), text.size());
  const std::string unit = to_lower(trim(text.substr(unit_at)));
  const std::optional<double> amount = parse_decimal(trim(text.substr(0, unit_at)), DecimalMark::unknown);
  if (amount == 0 && unit.empty()) return 0;
  for (const auto& [name, grams] : {std::pair{"g", 1.0}, {"kg", 1e3}, {"t", 1e6}}) {
    if (amount >= 0 && amount < 1e15 && trim(unit.substr(0, unit.find("co"))) == name) return *amount * grams;
  }
  throw InputError("embodied_carbon: " + quoted(text) + " is not a mass, such as 1300kg or 1.3t");
}

}  // namespace

const Params<CostOfOwnershipKeys>& ownership_params() {
  using K = CostOfOwnershipKeys;
  static const auto params =
      Params<K>()
          .add("purchase", &K::purchase, "Its price, in the currency of `facility.price`", between(0, 1e12))
          .add("embodied_carbon", &K::embodied_carbon, "The CO2 that was emitted to make it, such as 1300kg")
          .add("service_life", &K::service_life, "The time over which those two are spread, such as 5y", at_least(1e9));
  return params;
}

CostOfOwnership ownership_in(const Node& map) {
  Node own = Node::map(map.where);
  for (const Node& item : map.items) {
    if (const Param* param = ownership_params().find(item.key)) own.set(param->name, item);
  }
  const CostOfOwnershipKeys keys = ownership_params().read(own);
  CostOfOwnership ownership;
  if (!keys.purchase && !keys.embodied_carbon) return ownership;
  if (!keys.service_life) own.items.front().fail("a price or embodied carbon needs a 'service_life' to be spread over");
  const double seconds = to_seconds(*keys.service_life);
  if (keys.purchase) ownership.cost_per_s = *keys.purchase / seconds;
  if (keys.embodied_carbon)
    ownership.grams_per_s =
        located(own.find("embodied_carbon")->where, [&] { return grams_in(*keys.embodied_carbon); }) / seconds;
  return ownership;
}

}  // namespace iowatt

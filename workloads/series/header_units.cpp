#include "workloads/series/header_units.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt::series {
namespace {

/// In lower case, cut at punctuation.
std::vector<std::string> words_of_name(std::string_view name) {
  std::string text = to_lower(name);
  for (char& c : text) c = std::string_view("_-/()[]{},.:*").find(c) == std::string_view::npos ? c : ' ';
  std::vector<std::string> words = split(text, ' ');
  std::erase(words, "");
  return words;
}

bool among_words(std::string_view list, const std::string& word) { return list.find(" " + word + " ") < list.size(); }

/// The words before the unit of energy, and the kWh in that unit.
struct PerEnergy {
  std::vector<std::string> amount;
  double kilowatt_hours = 1;
};

PerEnergy split_at_energy(std::string_view name) {
  const std::vector<std::string> words = words_of_name(name);
  for (auto word = words.begin(); word != words.end(); ++word) {
    for (const auto& [unit, kilowatt_hours] : {std::pair{"kwh", 1.0}, {"mwh", 1e3}, {"gwh", 1e6}, {"wh", 1e-3}}) {
      if (!word->ends_with(unit)) continue;
      PerEnergy result{{words.begin(), word + 1}, kilowatt_hours};
      std::string& last = result.amount.back();
      last.resize(last.size() - std::string_view(unit).size());
      if (last.ends_with("per")) last.resize(last.size() - 3);
      return result;
    }
  }
  return {words};
}

}  // namespace

double price_factor_of(std::string_view name) {
  const PerEnergy unit = split_at_energy(name);
  const bool hundredths = std::ranges::any_of(unit.amount, [](const std::string& word) {
    return among_words(" ct cts cent cents c ¢ p pence öre øre ore rp eurocent eurocents €ct €cent gbx snt ", word);
  });
  return (hundredths ? 0.01 : 1) / unit.kilowatt_hours;
}

double carbon_factor_of(std::string_view name) {
  const PerEnergy unit = split_at_energy(name);
  constexpr std::pair<std::string_view, double> masses[] = {
      {" g gram grams ", 1}, {" kg ", 1e3}, {" t ton tons tonne tonnes ", 1e6}, {" lb lbs pounds ", 453.59237}};
  for (auto word = unit.amount.rbegin(); word != unit.amount.rend(); ++word) {
    for (const auto& [names, grams] : masses) {
      if (among_words(names, word->substr(0, word->find("co")))) return grams / unit.kilowatt_hours;
    }
  }
  if (unit.kilowatt_hours == 1) return 1;
  throw InputError(fmt::format("{} names no unit of mass: write one in it, such as kg/MWh", quoted(name)));
}

CpuUnit cpu_unit_of(std::string_view name) {
  if (name.find('%') != std::string_view::npos || to_lower(name).find("percent") != std::string::npos)
    return CpuUnit::percent;
  for (const std::string& word : words_of_name(name)) {
    if (word == "pct") return CpuUnit::percent;
    if (word == "cores" || word == "vcpus") return CpuUnit::cores;
    if (among_words(" mhz ghz mips millicores mcores nanocores ", word)) {
      throw InputError(fmt::format("{} is no share of a guest's cores: give 'unit', and a 'scale' that converts to it",
                                   quoted(name)));
    }
  }
  return CpuUnit::detect;
}

std::optional<Bytes> memory_unit_of(std::string_view name) {
  for (const std::string& word : words_of_name(name)) {
    if (word == "bytes") return 1_B;
    if (among_words(" kib mib gib tib kb mb gb tb ", word)) return parse_bytes("1" + word);
  }
  return std::nullopt;
}

}  // namespace iowatt::series

#include "energy/fitted_load.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/strings.h"
#include "core/text/fields.h"

namespace iowatt {
namespace {

enum Input : std::size_t { device_input, random_input, write_input, read_input, size_input, depth_input, rate_input };
const std::array<std::string, 7> input_names = {"device", "percentage_random", "rwmixwrite", "rwmixread",
                                                "bs_kib", "iodepth",           "iops"};

/// Rates at which a model of steps is asked, evenly spaced on a log scale.
constexpr int sampled_rates = 24;

/// The load is drawn through the model's values at a few rates, each raised to the highest before it. Below the first
/// and above the last, a request costs what it does there.
class FittedLoad final : public IoCpuModel {
public:
  FittedLoad(Model model, double mips) : model_(std::move(model)), mips_(mips) {
    const std::string target = column_key(model_.target);
    if (target != "cpuload" && target != "cpuus") {
      throw InputError(fmt::format("the model predicts {}: fit one with --target cpu_load (in cores) or cpu_us",
                                   quoted(model_.target)));
    }
    per_request_ = target == "cpuus";
    for (std::size_t i = 0; i < model_.features.size(); ++i) add_input(i);
    if (rates_.empty() && !per_request_) throw InputError("a model of cpu_load needs the feature 'iops'");
    if (rates_.empty()) rates_ = {1};
  }

  double load(const IoRates& rates, DriveKind kind) const override {
    if (!(rates.iops > 0)) return 0;
    // A request above the largest that was measured counts as several of those.
    const double pieces = std::max(1.0, rates.mean_size() / 1024 / largest_kib_);
    const double rate = rates.iops * pieces;
    const std::array<double, 7> values = {device_levels_[kind == DriveKind::ssd ? 1 : 0],
                                          100 * (1 - rates.sequential_share),
                                          100 * (1 - rates.read_share),
                                          100 * rates.read_share,
                                          rates.mean_size() / 1024,
                                          static_cast<double>(rates.depth)};
    std::array<double, 7> row{};
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      row[i] = std::clamp(values[inputs_[i]], model_.ranges[i].low, model_.ranges[i].high);
    }
    double lower_rate = 0;
    double lower_load = 0;
    for (const double upper_rate : rates_) {
      if (rate_feature_) row[*rate_feature_] = upper_rate;
      const double predicted = model_.predict(std::span(row).first(inputs_.size()));
      const double upper_load = std::max(lower_load, per_request_ ? predicted / 1e6 * upper_rate : predicted);
      if (rate <= upper_rate) {
        return lower_load + (upper_load - lower_load) * (rate - lower_rate) / (upper_rate - lower_rate);
      }
      lower_rate = upper_rate;
      lower_load = upper_load;
    }
    return lower_load > 0 ? lower_load / lower_rate * rate : 0;
  }

  double reference_mips() const override { return mips_; }

private:
  void add_input(std::size_t index) {
    const Feature& feature = model_.features[index];
    const auto name = std::ranges::find(input_names, column_key(feature.name), column_key);
    const auto input = static_cast<Input>(name - input_names.begin());
    if (name == input_names.end() || std::ranges::count(inputs_, input) > 0) {
      throw InputError(fmt::format("a run cannot give the model its feature {}: fit it with --features among {}",
                                   quoted(feature.name), join(input_names, ",")));
    }
    if (feature.is_category() != (input == device_input)) {
      throw InputError(fmt::format("the model's feature {} must hold {}", quoted(feature.name),
                                   input == device_input ? "hdd or ssd" : "numbers"));
    }
    inputs_.push_back(input);
    if (input == device_input) find_device_levels(feature);
    if (input == size_input) largest_kib_ = std::max(model_.ranges[index].high, 0.5);
    if (input == rate_input) choose_rates(index);
  }

  /// A model of one device serves both kinds.
  void find_device_levels(const Feature& feature) {
    for (std::size_t kind = 0; kind < 2 && feature.levels.size() > 1; ++kind) {
      const auto level = std::ranges::find(feature.levels, kind == 0 ? "hdd" : "ssd", to_lower);
      if (level == feature.levels.end()) throw InputError("the model's feature 'device' must hold hdd and ssd");
      device_levels_[kind] = static_cast<double>(level - feature.levels.begin());
    }
  }

  void choose_rates(std::size_t feature) {
    const double high = model_.ranges[feature].high;
    if (!(high > 0)) throw InputError("the model was fitted to no 'iops' above 0");
    const double low = std::max(model_.ranges[feature].low, high * 1e-6);
    rate_feature_ = feature;
    const auto knots = model_.knots(feature);
    rates_ = knots.value_or(std::vector<double>());
    for (int i = 1; (per_request_ || !knots) && i + 1 < sampled_rates; ++i) {
      rates_.push_back(low * std::pow(high / low, i / (sampled_rates - 1.0)));
    }
    std::erase_if(rates_, [&](double rate) { return rate < low || rate > high; });
    rates_.insert(rates_.end(), {low, high});
    std::ranges::sort(rates_);
    rates_.erase(std::unique(rates_.begin(), rates_.end()), rates_.end());
  }

  Model model_;
  double mips_;
  bool per_request_ = false;
  std::vector<Input> inputs_;  ///< For each of the model's features.
  std::array<double, 2> device_levels_{};
  double largest_kib_ = INFINITY;
  std::optional<std::size_t> rate_feature_;
  std::vector<double> rates_;
};

}  // namespace

std::shared_ptr<const IoCpuModel> fitted_load(Model model, double mips) {
  return std::make_shared<FittedLoad>(std::move(model), mips);
}

}  // namespace iowatt

// Jaliminche et al., "Enabling Multi-tenancy on SSDs with Accurate IO Interference Modeling", and its two baselines.
#include <fmt/core.h>

#include <cmath>

#include "core/strings.h"
#include "placement/learned/admission_policy.h"
#include "placement/training_options.h"

namespace iowatt::learned {
namespace {

struct MixTraining {
  AdmissionOptions admission;
  Node profile = Node::map();
};

struct ForestOptions {
  MixTraining training;
  std::vector<Model> models;
  std::uint32_t trees = 100;
  Share margin{0.5};
};

const Params<MixTraining>& mix_training_params() {
  static const auto params =
      Params<MixTraining>()
          .include(&MixTraining::admission, admission_params())
          .custom(
              "training", "map", "Keys of 'iowatt profile mixes' for its training: workloads, pool, mixes, seed",
              [](MixTraining& options, const Node& node) { options.profile = checked_training(node, mix_params()); },
              &mix_params());
  return params;
}

template <Neighbours::View view>
const Params<ForestOptions>& forest_policy_params() {
  using F = ForestOptions;
  static const auto params =
      Params<F>()
          .include(&F::training, mix_training_params())
          .custom(
              "model", "text",
              "Models from 'iowatt fit' of bandwidth_share or of the mean or p99 latency. Default: it trains its own",
              [](F& options, const Node& node) {
                options.models.push_back(load_policy_model(node,
                                                           {"bandwidth_share", Neighbours::latency_target(view, "mean"),
                                                            Neighbours::latency_target(view, "p99")},
                                                           Neighbours::names(view)));
              })
          .repeated()
          .add("trees", &F::trees, "Trees in each forest that it trains", between(1, 10'000))
          .add("margin", &F::margin, "Share of each objective's allowance that is held back for the model's error",
               between(0, 1));
  return params;
}

Recipe mixes_recipe(const MixTraining& training, const PolicyContext& context, const Device& device, Duration length) {
  Recipe recipe{"mixes", training.profile};
  recipe.options.set("device", context.drive_models[device.model]->parameters());
  recipe.options.set("length", Node::scalar(to_text(length)));
  return recipe;
}

/// Whether outcomes keep `slo` with `margin` of each allowance to spare. `outcome` is asked only for what matters of
/// "bandwidth_share", "mean" and "p99", the last two in microseconds.
template <class Outcome>
bool outcome_keeps(const Objectives& slo, const Fingerprint& own, double margin, const Outcome& outcome) {
  double least_share = slo.bandwidth_loss ? 1 - slo.bandwidth_loss->value : 0;
  // A floor binds only as far as the workload asks for that much; the 1% is for the backlog at a window's edge.
  if (slo.bandwidth) least_share = std::max(least_share, std::min(0.99, slo.bandwidth->value / own.bandwidth()));
  if (slo.iops) least_share = std::max(least_share, std::min(0.99, *slo.iops / own.rates.iops));
  const auto within = [&](const char* column, Duration limit) {
    const double alone = std::min(to_microseconds(own.mean_latency), to_microseconds(limit));
    return outcome(column) <= std::lerp(to_microseconds(limit), alone, margin);
  };
  return (least_share == 0 || outcome("bandwidth_share") >= std::lerp(least_share, 1.0, margin)) &&
         (!slo.latency_loss ||
          outcome("mean") <= to_microseconds(own.mean_latency) * (1 + slo.latency_loss->value * (1 - margin))) &&
         (!slo.mean || within("mean", *slo.mean)) && (!slo.p99 || within("p99", *slo.p99));
}

template <Neighbours::View view>
class ForestAllocator final : public AdmissionPolicy {
public:
  ForestAllocator(ForestOptions options, const PolicyContext& context)
      : AdmissionPolicy(options.training.admission, context), options_(std::move(options)), context_(context) {}

private:
  bool keeps(const Objectives& slo, const Fingerprint& own, const Neighbours& others, const Device& device) override {
    row_.clear();
    others.describe(view, own, row_);
    return outcome_keeps(slo, own, options_.margin.value, [&](const std::string& figure) {
      if (figure == "bandwidth_share") return model_of(figure, device).predict(row_);
      return Neighbours::reference_latency_us(view, own, row_) *
             std::exp(model_of(Neighbours::latency_target(view, figure), device).predict(row_));
    });
  }

  const BoundModel& model_of(const std::string& target, const Device& device) {
    auto found = models_.find({device.model, target});
    if (found != models_.end()) return found->second;
    const std::vector<std::string> features = Neighbours::names(view);
    const auto given = std::ranges::find(options_.models, target, &Model::target);
    Recipe recipe = mixes_recipe(options_.training, context_, device, fingerprints_.length_on(device));
    recipe.columns = {.target = target, .features = features};
    recipe.settings.trees = options_.trees;
    BoundModel model(given != options_.models.end() ? *given : context_.trained_model(recipe), features);
    return models_.emplace(std::pair(device.model, target), std::move(model)).first->second;
  }

  ForestOptions options_;
  PolicyContext context_;
  std::map<std::pair<std::uint32_t, std::string>, BoundModel> models_;
  std::vector<double> row_;
};

/// Fills a drive to the least load at which any workload of the training set missed such an SLO.
class QuotaAllocator final : public AdmissionPolicy {
public:
  QuotaAllocator(MixTraining options, const PolicyContext& context)
      : AdmissionPolicy(options.admission, context), options_(std::move(options)), context_(context) {}

private:
  bool keeps(const Objectives& slo, const Fingerprint& own, const Neighbours& others, const Device& device) override {
    const auto [quota, is_new] = quotas_.try_emplace({device.model, &slo, own.bandwidth()});
    if (is_new) quota->second = safe_load(slo, own, device);
    return own.load + others.load() < quota->second;
  }

  double safe_load(const Objectives& slo, const Fingerprint& own, const Device& device) {
    const std::vector<std::string> outcomes = {"bandwidth_share", "mean_rise", "p99_rise"};
    Recipe recipe = mixes_recipe(options_, context_, device, fingerprints_.length_on(device));
    recipe.columns = {.target = "total_load", .features = outcomes};
    const auto [cached, is_new] = rows_.try_emplace(device.model);
    if (is_new) cached->second = context_.training_rows(recipe);
    const Dataset& rows = cached->second;
    double load = std::ranges::max(rows.y);
    for (std::size_t i = 0; i < rows.rows(); ++i) {
      const auto outcome = [&](const std::string& figure) {
        if (figure == "bandwidth_share") return rows.row(i)[0];
        return to_microseconds(own.mean_latency) * std::exp(rows.row(i)[figure == "mean" ? 1 : 2]);
      };
      if (rows.y[i] < load && !outcome_keeps(slo, own, 0, outcome)) load = rows.y[i];
    }
    return load;
  }

  MixTraining options_;
  PolicyContext context_;
  std::map<std::uint32_t, Dataset> rows_;
  std::map<std::tuple<std::uint32_t, const Objectives*, double>, double> quotas_;
};

}  // namespace

std::vector<PolicyKind> gray_box_policies() {
  using View = Neighbours::View;
  return {policy_kind<ForestAllocator<View::gray_box>>(
              "gray-box", "The first drive on which a forest of gray-box features predicts that all objectives hold",
              forest_policy_params<View::gray_box>()),
          policy_kind<ForestAllocator<View::weighted_mean>>(
              "weighted-mean", "The same from the neighbours' mean size, rate, depth and randomness",
              forest_policy_params<View::weighted_mean>()),
          policy_kind<QuotaAllocator>(
              "quota", "The first drive that stays below the worst-case load at which an objective was seen to break",
              mix_training_params())};
}

}  // namespace iowatt::learned

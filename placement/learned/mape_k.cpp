// The loop that Dartois et al. outline in "Investigating Machine Learning Algorithms for Modeling SSD I/O Performance
// for Container-based Virtualization": monitor, analyse, plan and execute, around a model that keeps learning.
#include <cmath>
#include <deque>

#include "placement/learned/admission_policy.h"
#include "placement/training_options.h"

namespace iowatt::learned {
namespace {

std::vector<std::string> mape_features() {
  std::vector<std::string> names = Neighbours::names(Neighbours::View::predictive);
  names.emplace_back("capacities_written");
  return names;
}

struct MapeOptions {
  AdmissionOptions admission;
  Node profile = Node::map();
  std::optional<Model> model;
  std::string learner = "forest";
  Duration retrain = 60_s;
  Share tolerance{0.05};
  std::uint32_t history = 2000;
  Duration cool_down = 60_s;
};

const Params<MapeOptions>& mape_params() {
  using M = MapeOptions;
  static const auto params =
      Params<M>()
          .include(&M::admission, admission_params())
          .custom(
              "training", "map",
              "Keys of 'iowatt profile containers' for its first training: windows, repeats, micro, seed",
              [](M& options, const Node& node) {
                options.profile = checked_training(node, container_experiment_params());
              },
              &container_experiment_params())
          .custom("model", "text",
                  "A model of throughput_share from 'iowatt fit', to start from. Default: it trains its own",
                  [](M& options, const Node& node) {
                    options.model = load_policy_model(node, {"throughput_share"}, mape_features());
                  })
          .custom("learner", "text", "What it trains: forest (the default), gbdt, adaboost, cart, mars or ols",
                  [](M& options, const Node& node) {
                    const std::vector<std::string> names = learner_names();
                    if (std::ranges::count(names, node.as_text()) == 0)
                      node.fail(unknown_name("learner", node.text, names));
                    options.learner = node.text;
                  })
          .add("retrain", &M::retrain, "Least time between trainings; it doubles while they do not help", positive)
          .add("tolerance", &M::tolerance,
               "Mean error in the predicted share of throughput above which it trains again")
          .add("history", &M::history, "Monitored windows that it keeps to train on", between(1, 1e6))
          .add("cool_down", &M::cool_down, "Least time between two attempts to move something off one drive");
  return params;
}

class MapeK final : public AdmissionPolicy {
public:
  MapeK(MapeOptions options, const PolicyContext& context)
      : AdmissionPolicy(options.admission, context), options_(std::move(options)), context_(context) {}

  std::vector<Action> rebalance(const ClusterView& cluster) override {
    for (const Device& device : cluster.devices) {
      monitor(device, cluster);
      analyse(device, cluster);
    }
    for (auto& [model, knowledge] : knowledge_) retrain(knowledge, cluster.now);
    return AdmissionPolicy::rebalance(cluster);
  }

private:
  /// What is known of one kind of drive.
  struct Knowledge {
    Recipe recipe;
    BoundModel model;
    Duration wait;
    Duration checked;
    std::deque<std::pair<std::vector<double>, double>> seen;
    double error_sum = 0;
    double error_count = 0;
  };
  struct DriveHistory {
    double capacities_written = 0;
    Duration calm_until;
  };

  Knowledge& knowledge_of(const Device& device) {
    if (const auto found = knowledge_.find(device.model); found != knowledge_.end()) return found->second;
    Recipe recipe{
        "containers", options_.profile, {.target = "throughput_share", .features = mape_features()}, options_.learner};
    recipe.options.set("device", context_.drive_models[device.model]->parameters());
    if (device.sheet->kind == DriveKind::hdd && recipe.options.find("window") == nullptr)
      recipe.options.set("window", Node::scalar("10s"));
    if (learner_takes(recipe.learner, "trees")) recipe.settings.trees = 50;
    BoundModel model(options_.model ? *options_.model : context_.trained_model(recipe), mape_features());
    return knowledge_.emplace(device.model, Knowledge{recipe, std::move(model), options_.retrain}).first->second;
  }

  std::vector<double> features_of(const Fingerprint& own, const Neighbours& others, const Device& device) {
    std::vector<double> row;
    others.describe(Neighbours::View::predictive, own, row);
    row.push_back(drives_[device.id].capacities_written);
    return row;
  }

  bool keeps(const Objectives& slo, const Fingerprint& own, const Neighbours& others, const Device& device) override {
    const double share = knowledge_of(device).model.predict(features_of(own, others, device));
    // The model knows throughput only, so the default loss stands in for SLOs of another kind.
    double least = slo.bandwidth || slo.iops ? 0 : 1 - options_.admission.loss.value;
    if (slo.bandwidth_loss) least = 1 - slo.bandwidth_loss->value;
    const double nearly_all = 1 - options_.admission.loss.value;
    if (slo.bandwidth) least = std::max(least, std::min(nearly_all, slo.bandwidth->value / own.bandwidth()));
    if (slo.iops) least = std::max(least, std::min(nearly_all, *slo.iops / own.rates.iops));
    return share >= least;
  }

  /// A volume that is alone, or gets all that it asks for, shows its demand. Any other shows a floor to it, and its
  /// interference.
  void monitor(const Device& device, const ClusterView& cluster) {
    for (const VolumeId id : device.volumes) {
      const Volume& volume = cluster.volumes[id];
      const Measurement& measured = volume.measured;
      const IoRates& rates = measured.rates;
      drives_[device.id].capacities_written += rates.iops * (1 - rates.read_share) * rates.write_size *
                                               to_seconds(measured.interval) /
                                               static_cast<double>(device.capacity.value);
      const Fingerprint* own = fingerprints_.find(volume, device);
      if (own == nullptr || measured.interval == Duration() || !cluster.guests[volume.guest].movable) continue;
      const double got = rates.iops * rates.mean_size();
      const bool shows_demand = !measured.behind || device.volumes.size() == 1;
      if (got > 1.2 * own->bandwidth() || (shows_demand && got < 0.8 * own->bandwidth())) {
        fingerprints_.trace(volume, cluster);
      } else if (own->bandwidth() > 0 && device.volumes.size() > 1) {
        remember(knowledge_of(device),
                 features_of(*own, neighbours_of(volume, device.volumes, device, cluster), device),
                 shows_demand ? 1 : got / own->bandwidth());
      }
    }
  }

  void remember(Knowledge& knowledge, std::vector<double> row, double share) const {
    knowledge.error_sum += std::abs(knowledge.model.predict(row) - share);
    ++knowledge.error_count;
    knowledge.seen.emplace_back(std::move(row), share);
    if (knowledge.seen.size() > options_.history) knowledge.seen.pop_front();
  }

  /// Where a volume misses its SLOs, or is predicted to, the drive's heaviest tenant goes.
  void analyse(const Device& device, const ClusterView& cluster) {
    if (device.volumes.size() < 2 || cluster.now < drives_[device.id].calm_until) return;
    bool troubled = false;
    const Volume* heaviest = nullptr;
    double most = 0;
    for (const VolumeId id : device.volumes) {
      const Volume& volume = cluster.volumes[id];
      const Fingerprint* own = fingerprints_.find(volume, device);
      if (own == nullptr || !cluster.guests[volume.guest].movable) return;
      if (own->rates.iops == 0) continue;
      troubled = troubled || volume.measured.violating ||
                 !keeps(objectives_of(volume), *own, neighbours_of(volume, device.volumes, device, cluster), device);
      if (volume.device == device.id && own->load > most) std::tie(heaviest, most) = std::pair(&volume, own->load);
    }
    if (!troubled || heaviest == nullptr || neighbours_of(*heaviest, device.volumes, device, cluster).load() == 0)
      return;
    evict(*heaviest);
    drives_[device.id].calm_until = cluster.now + options_.cool_down;
  }

  void retrain(Knowledge& knowledge, Duration now) const {
    if (now - knowledge.checked < knowledge.wait || knowledge.error_count == 0) return;
    const double error = std::exchange(knowledge.error_sum, 0) / std::exchange(knowledge.error_count, 0);
    knowledge.checked = now;
    knowledge.wait = error > options_.tolerance.value ? std::min(knowledge.wait, never / 2) * 2 : options_.retrain;
    if (error <= options_.tolerance.value) return;
    Dataset rows = context_.training_rows(knowledge.recipe);
    for (const auto& [row, share] : knowledge.seen) rows.add(row, share);
    knowledge.model = BoundModel(fit_model(options_.learner, rows, knowledge.recipe.settings), mape_features());
  }

  MapeOptions options_;
  PolicyContext context_;
  std::map<std::uint32_t, Knowledge> knowledge_;
  std::map<DeviceId, DriveHistory> drives_;
};

}  // namespace

std::vector<PolicyKind> mape_k_policies() {
  return {policy_kind<MapeK>("mape-k",
                             "Monitors containers, predicts their throughput, moves those that suffer, and retrains",
                             mape_params(), 10_s)};
}

}  // namespace iowatt::learned

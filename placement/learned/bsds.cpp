// Ravandi and Papapanagiotou, "A Self-Learning Scheduling in Cloud Software Defined Block Storage".
#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <numeric>
#include <utility>

#include "learn/classifier.h"
#include "placement/catalog.h"

namespace iowatt::learned {
namespace {

struct BsdsOptions {
  enum class Assessment { efficiency_first, qos_first, strict_qos } assessment = Assessment::qos_first;
  enum class Learner { tree, bayes } classifier = Learner::tree;
  bool read_priority = true;
  Duration training = 3600_s;
  std::vector<std::uint32_t> violation_groups = {0, 2, 4};
  Duration cycle = 86'400_s;
  std::uint32_t history = 10'000;

  double confidence() const { return std::array{0.8, 0.9, 0.99}[static_cast<std::size_t>(assessment)]; }
};

const Params<BsdsOptions>& bsds_params() {
  using B = BsdsOptions;
  static const auto params =
      Params<B>()
          .choice("assessment", &B::assessment, "Accepts where no violation is 80, 90 or 99% likely",
                  {"efficiency-first", "qos-first", "strict-qos"})
          .choice("classifier", &B::classifier, "A C4.5 tree or a Bayesian network for each back end",
                  {"tree", "bayes"})
          .add("read_priority", &B::read_priority, "Where no back end keeps both objectives, keep the one for reads")
          .add("training", &B::training, "Time at the start in which it accepts every volume, anywhere, and learns")
          .add("violation_groups", &B::violation_groups, "The most violations in a turn of each class but the last")
          .add("cycle", &B::cycle, "The period of its clock feature, which counts once it has seen two", positive)
          .add("history", &B::history, "Turns that it remembers of each back end", between(10, 100'000));
  return params;
}

/// The features of the paper's Table I: the clock, the read and the write IOPS requested, and the volumes.
using BackEndState = std::array<double, 4>;

/// A volume with no objective of available IOPS counts with the rates that it declares.
void add_volume(BackEndState& state, const Volume& volume, double copies = 1) {
  const IoRates declared = volume.declared.value_or(IoRates());
  const double iops = volume.slo->iops.value_or(std::isfinite(declared.iops) ? declared.iops : 0);
  state[1] += copies * volume.slo->available_read_iops.value_or(iops * declared.read_share);
  state[2] += copies * volume.slo->available_write_iops.value_or(iops * (1 - declared.read_share));
  state[3] += copies;
}

/// The log of one back end, and its classifiers. Arrays hold reads, then writes.
class BackEndLog {
public:
  void add(Duration now, const BackEndState& state, std::array<std::uint32_t, 2> violations,
           const BsdsOptions& options) {
    records_.push_back({now, state, violations});
    if (records_.size() > options.history) records_.pop_front();
    ++unlearned_;
  }

  /// The chance of no violation. A back end of which nothing is known is given its chance.
  std::array<double, 2> chances(const BackEndState& state, const BsdsOptions& options) {
    if (records_.empty()) return {1, 1};
    if (20 * unlearned_ >= records_.size()) learn(options);
    return {classifiers_[0]->probabilities(state)[0], classifiers_[1]->probabilities(state)[0]};
  }

private:
  struct Record {
    Duration time;
    BackEndState state;
    std::array<std::uint32_t, 2> violations;
  };

  void learn(const BsdsOptions& options) {
    const auto fit = options.classifier == BsdsOptions::Learner::tree ? fit_c45 : fit_bayes_network;
    // Until the cycle has repeated, the clock would only tell which volumes happened to meet.
    const bool clocked = records_.back().time - records_.front().time >= options.cycle * 2;
    for (std::size_t direction = 0; direction < 2; ++direction) {
      Dataset data = Dataset::of_numbers({"clock", "read_iops", "write_iops", "volumes"}, "violation_group");
      for (Record record : records_) {
        if (!clocked) record.state[0] = 0;
        const auto exceeded = [&](std::uint32_t most) { return record.violations[direction] > most; };
        data.add(record.state, static_cast<double>(std::ranges::count_if(options.violation_groups, exceeded)));
      }
      classifiers_[direction] = fit(data, options.violation_groups.size() + 1);
    }
    unlearned_ = 0;
  }

  std::deque<Record> records_;
  std::size_t unlearned_ = 0;
  std::array<std::unique_ptr<Classifier>, 2> classifiers_;
};

class Bsds final : public Policy {
public:
  Bsds(BsdsOptions options, const PolicyContext& context) : options_(std::move(options)), random_(context.random) {}

  std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) override {
    logs_.resize(cluster.devices.size());
    std::optional<Placement> best;
    double least = INFINITY;
    for (const Host& host : cluster.hosts) {
      std::vector<double> costs(guest.volumes.size(), INFINITY);
      auto placement = cluster.place_on(guest, host, [&](const Volume& volume, const Device& device, Bytes taken) {
        const double cost = weigh(volume, device, taken, cluster);
        double& own =
            costs[static_cast<std::size_t>(std::ranges::find(guest.volumes, volume.id) - guest.volumes.begin())];
        own = std::min(own, cost);
        return cost;
      });
      if (const double cost = std::accumulate(costs.begin(), costs.end(), 0.0); placement && cost < least) {
        least = cost;
        best = std::move(placement);
      }
    }
    reason = !best                             ? "no back end with room is likely enough to keep its objectives"
             : cluster.now < options_.training ? "at random, while it trains"
                                               : "the back ends that are surest to keep its objectives";
    return best;
  }

  /// A scheduling interval is a tick of the paper's clock: it logs each back end on which something was measured since
  /// the last.
  std::vector<Action> rebalance(const ClusterView& cluster) override {
    logs_.resize(cluster.devices.size());
    volumes_seen_.resize(cluster.devices.size());
    probes_seen_.resize(cluster.volumes.size());
    for (const Device& device : cluster.devices) {
      std::array<std::uint32_t, 2> violations{};
      bool measured = false;
      for (const VolumeId id : device.volumes) {
        const auto missed = cluster.volumes[id].device == device.id ? evaluate(cluster.volumes[id]) : std::nullopt;
        for (std::size_t i = 0; missed && i < 2; ++i) violations[i] += (*missed)[i] ? 1U : 0U;
        measured |= missed.has_value();
      }
      // Probes that ran beside a volume that has since left say nothing of the back end as it is now.
      const bool emptier = std::exchange(volumes_seen_[device.id], device.volumes.size()) > device.volumes.size();
      if (measured && !emptier) logs_[device.id].add(cluster.now, state_of(device, cluster), violations, options_);
    }
    return {};
  }

private:
  /// Whether it missed its objective for reads, and for writes; nothing when there is no news of it.
  std::optional<std::array<bool, 2>> evaluate(const Volume& volume) {
    const Objectives& slo = *volume.slo;
    if (!slo.available_read_iops && !slo.available_write_iops) {
      if (!slo.any() || volume.measured.interval == Duration()) return std::nullopt;
      return std::array{volume.measured.violating, volume.measured.violating};
    }
    if (std::exchange(probes_seen_[volume.id], volume.probe.count) == volume.probe.count) return std::nullopt;
    return std::array{volume.probe.read_iops < slo.available_read_iops.value_or(0),
                      volume.probe.write_iops < slo.available_write_iops.value_or(0)};
  }

  BackEndState state_of(const Device& device, const ClusterView& cluster) const {
    BackEndState state{to_seconds(Duration(cluster.now.value % options_.cycle.value))};
    for (const VolumeId id : device.volumes) add_volume(state, cluster.volumes[id]);
    return state;
  }

  /// The filter and the weigher in one: infinite where it may not go, and least where both SLOs are surest.
  double weigh(const Volume& volume, const Device& device, Bytes taken, const ClusterView& cluster) {
    if (cluster.now < options_.training) return random_.uniform();
    BackEndState state = state_of(device, cluster);
    add_volume(state, volume, 1 + taken / volume.size);
    const auto chances = logs_[device.id].chances(state, options_);
    const double first = chances[options_.read_priority ? 0 : 1];
    const double second = chances[options_.read_priority ? 1 : 0];
    if (first < options_.confidence()) return INFINITY;
    const double crowding = 1e-6 * state[3];
    return (second >= options_.confidence() ? 1 - first * second : 2 - first) + crowding;
  }

  BsdsOptions options_;
  Random random_;
  std::vector<BackEndLog> logs_;  ///< By device.
  std::vector<std::size_t> volumes_seen_;
  std::vector<std::uint64_t> probes_seen_;  ///< By volume.
};

}  // namespace

std::vector<PolicyKind> bsds_policies() {
  return {policy_kind<Bsds>("bsds",
                            "Learns from probes which back ends keep IOPS objectives, and rejects what none would",
                            bsds_params(), 20_s)};
}

}  // namespace iowatt::learned

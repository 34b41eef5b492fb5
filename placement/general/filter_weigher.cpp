#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "placement/catalog.h"
#include "placement/drive_estimate.h"

namespace iowatt::general {
namespace {

/// A place for the guest, or for one of its volumes.
struct Prospect {
  const ClusterView& cluster;
  const Guest& guest;
  const Host& host;
  const Volume* volume = nullptr;
  const Device* device = nullptr;
  Bytes taken;

  double load() const { return (host.demand + guest.demand(*host.model)) / host.model->capacity(); }
  DriveEstimate io() const { return estimate(volume->expected(), *device); }
};

/// Something that can be bounded by a filter and ranked by a weigher. It describes the place with the guest on it.
struct Metric {
  const char* name;
  const char* help;
  bool of_device;
  double (*of)(const Prospect&);
  double (*parse)(std::string_view) = parse_number;
};

double parse_share_value(std::string_view text) { return parse_share(text).value; }
double parse_size_value(std::string_view text) { return static_cast<double>(parse_bytes(text).value); }

double drive_load_with(const Prospect& p) {
  double load = p.io().load;
  for (const VolumeId id : p.device->volumes) load += estimate(p.cluster.volumes[id].expected(), *p.device).load;
  return load;
}

double siblings_on_host(const Prospect& p) {
  return static_cast<double>(
      std::ranges::count(p.host.guests, p.guest.group, [&](GuestId id) { return p.cluster.guests[id].group; }));
}

double host_power_rise(const Prospect& p) {
  const HostModel& model = *p.host.model;
  return (model.power_at(p.load()) - (p.host.running() ? model.power_at(p.host.load()) : model.off_power)).value;
}

constexpr std::array metrics = {
    Metric{"cpu_load", "the host's load", false, [](const Prospect& p) { return p.load(); }, parse_share_value},
    Metric{"free_cores", "its unreserved cores", false,
           [](const Prospect& p) { return p.host.core_limit - p.host.reserved_cores - p.guest.cores; }},
    Metric{"free_memory", "its unreserved memory", false,
           [](const Prospect& p) {
             return static_cast<double>((p.host.memory_limit - p.host.reserved_memory - p.guest.memory).value);
           },
           parse_size_value},
    Metric{"guests", "its guests", false,
           [](const Prospect& p) { return static_cast<double>(p.host.guests.size() + 1); }},
    Metric{"siblings", "its other guests of the same group", false, siblings_on_host},
    Metric{"running", "1 if it is on already, else 0", false,
           [](const Prospect& p) { return p.host.running() ? 1.0 : 0.0; }},
    Metric{"power_rise", "the rise in its power", false, host_power_rise,
           [](std::string_view text) { return parse_watts(text).value; }},
    Metric{"free_space", "the device's free space", true,
           [](const Prospect& p) { return static_cast<double>((p.device->free() - p.taken - p.volume->size).value); },
           parse_size_value},
    Metric{"volumes", "its volumes", true,
           [](const Prospect& p) { return static_cast<double>(p.device->volumes.size() + 1); }},
    Metric{"drive_load", "its load, by its data sheet and its volumes' rates", true, drive_load_with,
           parse_share_value},
    Metric{"latency", "the time of one of the volume's requests on it, when idle", true,
           [](const Prospect& p) { return p.io().service_s; },
           [](std::string_view text) { return to_seconds(parse_duration(text)); }},
};

struct Rule {
  const Metric* metric;
  double value;
};

struct FilterWeigherOptions {
  std::vector<Rule> least;
  std::vector<Rule> most;
  std::vector<Rule> weighers;
};

const Params<FilterWeigherOptions>& filter_weigher_params() {
  using O = FilterWeigherOptions;
  static const auto tables = [] {
    std::pair<Params<O>, Params<O>> both;
    for (const Metric& metric : metrics) {
      for (const auto& [prefix, rules] : {std::pair{"min_", &O::least}, std::pair{"max_", &O::most}}) {
        both.first.custom(
            prefix + std::string(metric.name), "number or text", std::string("Bounds ") + metric.help,
            [&metric, list = rules](O& options, const Node& node) {
              (options.*list).push_back({&metric, located(node.where, [&] { return metric.parse(node.as_text()); })});
            });
      }
      both.second.custom(metric.name, "number", std::string("Weighs ") + metric.help,
                         [&metric](O& options, const Node& node) {
                           options.weighers.push_back({&metric, Value<double>::read(node, between(-1e9, 1e9))});
                         });
    }
    return both;
  }();
  static const auto params =
      Params<O>()
          .custom(
              "filters", "map", "Bounds that a place must keep with the guest on it",
              [](O& options, const Node& node) { tables.first.read(node, options); }, &tables.first)
          .repeated()
          .custom(
              "weighers", "map", "Multipliers of metrics that are scaled from 0 to 1. The highest sum wins",
              [](O& options, const Node& node) { tables.second.read(node, options); }, &tables.second)
          .repeated();
  return params;
}

/// A scheduler in the manner of OpenStack's, composed in the scenario.
class FilterWeigher final : public Policy {
public:
  FilterWeigher(FilterWeigherOptions options, const PolicyContext& /*context*/) : options_(std::move(options)) {}

  std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) override {
    std::vector<const Host*> hosts;
    spans_.assign(options_.weighers.size(), {});
    for (const Host& host : cluster.hosts) {
      const Prospect prospect{cluster, guest, host};
      if (!ClusterView::fits(guest, host) || !passes(prospect) ||
          !place_volumes(prospect, [this](const Prospect& p) { return measure(p); }))
        continue;
      measure(prospect);
      hosts.push_back(&host);
    }
    std::optional<Placement> best;
    double highest = -std::numeric_limits<double>::infinity();
    for (const Host* host : hosts) {
      const Prospect prospect{cluster, guest, *host};
      std::optional<Placement> placement = place_volumes(prospect, [this](const Prospect& p) { return -weight(p); });
      if (placement && total_weight(prospect, *placement) > highest) {
        highest = total_weight(prospect, *placement);
        best = std::move(placement);
      }
    }
    reason = best ? fmt::format("the highest weight, {:.3g}, of {} that pass the filters", highest,
                                hosts.size() == 1 ? "1 host" : fmt::format("{} hosts", hosts.size()))
                  : "no host with room passes the filters";
    return best;
  }

private:
  struct Span {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();
  };

  static bool applies(const Rule& rule, const Prospect& p) { return rule.metric->of_device == (p.device != nullptr); }

  bool passes(const Prospect& p) const {
    return std::ranges::none_of(
               options_.least,
               [&](const Rule& rule) { return applies(rule, p) && rule.metric->of(p) < rule.value - 1e-9; }) &&
           std::ranges::none_of(options_.most, [&](const Rule& rule) {
             return applies(rule, p) && rule.metric->of(p) > rule.value + 1e-9;
           });
  }

  template <class Cost>
  std::optional<Placement> place_volumes(const Prospect& on, const Cost& cost) const {
    return on.cluster.place_on(on.guest, on.host, [&](const Volume& volume, const Device& device, Bytes taken) {
      const Prospect prospect{on.cluster, on.guest, on.host, &volume, &device, taken};
      return passes(prospect) ? cost(prospect) : std::numeric_limits<double>::infinity();
    });
  }

  /// Widens the spans over which the metrics are scaled.
  double measure(const Prospect& p) {
    for (std::size_t i = 0; i < spans_.size(); ++i) {
      if (!applies(options_.weighers[i], p)) continue;
      const double value = options_.weighers[i].metric->of(p);
      spans_[i] = {std::min(spans_[i].low, value), std::max(spans_[i].high, value)};
    }
    return 0;
  }

  double weight(const Prospect& p) const {
    double sum = 0;
    for (std::size_t i = 0; i < spans_.size(); ++i) {
      const Rule& rule = options_.weighers[i];
      if (applies(rule, p) && spans_[i].high > spans_[i].low)
        sum += rule.value * (rule.metric->of(p) - spans_[i].low) / (spans_[i].high - spans_[i].low);
    }
    return sum;
  }

  double total_weight(const Prospect& on, const Placement& placement) const {
    double sum = weight(on);
    for (std::size_t i = 0; i < placement.devices.size(); ++i) {
      const Prospect prospect{on.cluster, on.guest, on.host, &on.cluster.volumes[on.guest.volumes[i]],
                              &on.cluster.devices[placement.devices[i]]};
      sum += weight(prospect) / static_cast<double>(placement.devices.size());
    }
    return sum;
  }

  FilterWeigherOptions options_;
  std::vector<Span> spans_;
};

}  // namespace

std::vector<PolicyKind> filter_weigher_policies() {
  return {policy_kind<FilterWeigher>("filter-weigher",
                                     "The place that passes the scenario's filters and has the highest weight",
                                     filter_weigher_params())};
}

}  // namespace iowatt::general

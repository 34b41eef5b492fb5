#include "energy/host_model.h"

#include <fmt/core.h>

#include <array>
#include <filesystem>

#include "core/config/cost_of_ownership.h"
#include "core/config/presets.h"
#include "core/files/files.h"
#include "core/limits.h"
#include "core/params.h"
#include "energy/host_file.h"
#include "energy/specpower.h"

namespace iowatt {

std::span<const EmbeddedFile> embedded_energy_presets();

namespace {

struct CurveKeys {
  std::vector<Watts> power;
  std::optional<Watts> idle;
  std::optional<Watts> most;
  enum class Formula { linear, sqrt, square, cubic } formula = Formula::linear;
};

struct StateKeys {
  Share speed;
  CurveKeys curve;
};

struct HostKeys {
  HostModel model;
  CurveKeys curve;
  std::vector<SpeedState> slower;
  Watts included_drive_power;
  CostOfOwnershipKeys ownership;
  Duration boot_time;
  Duration shutdown_time;
  std::optional<Joules> boot_energy;
  std::optional<Joules> shutdown_energy;
  enum class LoadOf { core, host } io_load_of = LoadOf::core;
};

constexpr Range plausible_power = between(0_W, 1'000'000_W);

const Params<CurveKeys>& curve_params() {
  static const auto params =
      Params<CurveKeys>()
          .add("power", &CurveKeys::power, "Power at evenly spaced loads from 0 to 100%", plausible_power)
          .add("idle_power", &CurveKeys::idle, "Power at no load. With `power`, it moves that curve", plausible_power)
          .add("max_power", &CurveKeys::most, "Power at full load. With `power`, it stretches that curve",
               plausible_power)
          .choice("curve", &CurveKeys::formula, "How the power rises from no load to full load; linear follows `power`",
                  {"linear", "sqrt", "square", "cubic"});
  return params;
}

PowerCurve curve_from(const CurveKeys& keys, const Node& map) {
  PowerCurve curve{keys.power};
  if (curve.points.empty() && keys.idle && keys.most) curve.points = {*keys.idle, *keys.most};
  if (curve.points.size() < 2) map.fail("give 'idle_power' and 'max_power', or two figures or more in 'power'");
  const Watts idle = curve.idle();
  const Watts span = curve.points.back() - idle;
  const Watts new_idle = keys.idle.value_or(idle);
  const double stretch = keys.most && span > Watts() ? (*keys.most - new_idle) / span : 1;
  for (Watts& point : curve.points) point = keys.idle || keys.most ? new_idle + (point - idle) * stretch : point;
  if (keys.most) curve.points.back() = *keys.most;
  if (!std::is_sorted(curve.points.begin(), curve.points.end())) {
    map.fail("the power falls as the load rises: list it from no load to full load");
  }
  if (keys.formula == CurveKeys::Formula::linear) return curve;
  if (curve.points.size() > 2) {
    // Keys that are laid over a base come after its own.
    const bool points_hold = std::greater<>()(map.find("power"), map.find("curve"));
    warn(fmt::format("{}: {}", to_text(map.where),
                     points_hold ? "the figures of 'power' replace the formula of 'curve'"
                                 : "the formula of 'curve' takes only the first and last figures of 'power'"));
    if (points_hold) return curve;
  }
  constexpr std::array exponents{1.0, 0.5, 2.0, 3.0};
  return {{curve.idle(), curve.points.back()}, exponents[static_cast<std::size_t>(keys.formula)]};
}

const Params<StateKeys>& state_params() {
  static const auto params = Params<StateKeys>()
                                 .add("speed", &StateKeys::speed, "Share of the nominal speed", {0, 1, true})
                                 .required()
                                 .include(&StateKeys::curve, curve_params());
  return params;
}

const Params<HostKeys>& host_key_params() {
  static const auto model =
      Params<HostModel>()
          .add("name", &HostModel::name, "Name in results")
          .add("description", &HostModel::description, "One line for `iowatt list hosts`")
          .add("cores", &HostModel::cores, "Cores", between(1, 65'536))
          .required()
          .add("mips", &HostModel::mips, "Speed of one core. By CloudSim's convention, its MHz", between(1, 1e7))
          .add("memory", &HostModel::memory, "Memory for guests", positive)
          .required()
          .add("link", &HostModel::link, "Bandwidth of its network link, each way", between(1e3, 1e15))
          .add("off_power", &HostModel::off_power, "Power when switched off", plausible_power)
          .choice("governor", &HostModel::governor, "How it picks a DVFS state",
                  {"performance", "ondemand", "powersave"})
          .add("up_threshold", &HostModel::up_threshold, "Load above which `ondemand` takes a faster state",
               {0, 1, true})
          .custom("io_cpu", "text or map",
                  "The CPU load of I/O: default, io-uring, published-mars, published-ols, none, a model file, or "
                  "{file, mips}",
                  [](HostModel& host, const Node& node) { host.io_cpu = load_io_cpu_model(node, host.mips); });
  static const auto params =
      Params<HostKeys>()
          .custom("base", "text", "A preset, a host file or a SPECpower result to start from",
                  [](HostKeys&, const Node&) {})
          .include(&HostKeys::model, model)
          .choice("io_load_of", &HostKeys::io_load_of, "What the load that `io_cpu` gives is a share of",
                  {"core", "host"})
          .include(&HostKeys::curve, curve_params())
          .add("included_drive_power", &HostKeys::included_drive_power,
               "Power of drives that the curves include and that `devices` lists again; it is taken off the curves",
               plausible_power)
          .custom(
              "dvfs", "map", "States slower than the nominal one",
              [](HostKeys& host, const Node& node) {
                const StateKeys state = state_params().read(node);
                host.slower.push_back({state.speed, curve_from(state.curve, node)});
              },
              &state_params())
          .repeated()
          .add("boot_time", &HostKeys::boot_time, "Time to switch on")
          .add("boot_energy", &HostKeys::boot_energy, "Energy to switch on. Default: full power for `boot_time`")
          .add("shutdown_time", &HostKeys::shutdown_time, "Time to switch off")
          .add("shutdown_energy", &HostKeys::shutdown_energy,
               "Energy to switch off. Default: idle power for `shutdown_time`")
          .include(&HostKeys::ownership, ownership_params());
  return params;
}

Transition transition_from(const std::string& name, Duration time, std::optional<Joules> energy, Watts otherwise,
                           const Node& map) {
  if (time > Duration()) return {time, energy ? *energy / time : otherwise};
  if (energy > Joules()) map.fail("'" + name + "_energy' needs a '" + name + "_time' to be spent in");
  return {};
}

Node load_host_file(const std::string& path) {
  // A pipe can be read only once.
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return load_yaml(path);
  const std::string text = read_text(path, limits::yaml_bytes);
  return is_specpower_result(text) ? host_of_specpower_result(text, path) : load_yaml(path);
}

}  // namespace

Node resolve_host(const Node& reference) {
  return resolve_preset(reference, embedded_energy_presets(), "host", load_host_file);
}

std::shared_ptr<const HostModel> load_host(const Node& reference) {
  const Node map = resolve_host(reference);
  HostKeys keys = host_key_params().read(map);
  HostModel& host = keys.model;
  host.states = std::move(keys.slower);
  std::stable_sort(host.states.begin(), host.states.end(), [](auto& a, auto& b) { return a.speed > b.speed; });
  host.states.insert(host.states.begin(), {Share(1), curve_from(keys.curve, map)});
  for (SpeedState& state : host.states) {
    if (keys.included_drive_power > state.power.idle())
      map.fail("included_drive_power is more than the host's idle power");
    for (Watts& point : state.power.points) point -= keys.included_drive_power;
  }
  host.boot = transition_from("boot", keys.boot_time, keys.boot_energy, host.power().at(1), map);
  host.shutdown = transition_from("shutdown", keys.shutdown_time, keys.shutdown_energy, host.power().idle(), map);
  host.io_load_of_host = keys.io_load_of == HostKeys::LoadOf::host;
  if (!host.io_cpu) host.io_cpu = load_io_cpu_model(Node::scalar("default"));
  if (host.name.empty()) host.name = "custom";
  return std::make_shared<const HostModel>(std::move(host));
}

std::vector<std::string> host_preset_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : embedded_energy_presets()) {
    if (file.name.ends_with(".yaml")) names.emplace_back(file.stem());
  }
  return names;
}

const ParamTable& host_params() { return host_key_params(); }

}  // namespace iowatt

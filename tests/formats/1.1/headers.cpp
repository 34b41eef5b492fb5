// Every name that this release's installed headers offer. headers.py wrote it.
#include <type_traits>

#include "core/error.h"
#include "core/node.h"
#include "core/params.h"
#include "core/random.h"
#include "core/request.h"
#include "core/units.h"
#include "devices/drive.h"
#include "devices/drive_model.h"
#include "energy/host_model.h"
#include "energy/io_cpu_model.h"
#include "energy/power_curve.h"
#include "placement/catalog.h"
#include "placement/cluster.h"
#include "placement/draft.h"
#include "placement/drive_estimate.h"
#include "placement/plugin.h"
#include "placement/policy.h"
#include "placement/ranking_policy.h"

namespace promised {

using iowatt::Location, iowatt::to_text, iowatt::InputError, iowatt::RunError, iowatt::located, iowatt::unknown_name,
    iowatt::warn, iowatt::Node, iowatt::parse_yaml, iowatt::load_yaml, iowatt::to_yaml, iowatt::check_version,
    iowatt::Range, iowatt::positive, iowatt::any_sign, iowatt::between, iowatt::at_least, iowatt::Value, iowatt::Param,
    iowatt::ParamTable, iowatt::Params, iowatt::Random, iowatt::Op, iowatt::Request, iowatt::RequestSource,
    iowatt::Pacing, iowatt::IoRates, iowatt::RateSource, iowatt::Quantity, iowatt::Duration, iowatt::Bytes,
    iowatt::Bandwidth, iowatt::Watts, iowatt::Joules, iowatt::Share, iowatt::never, iowatt::to_seconds,
    iowatt::to_microseconds, iowatt::from_seconds, iowatt::parse_number, iowatt::parse_duration, iowatt::parse_bytes,
    iowatt::parse_bandwidth, iowatt::parse_watts, iowatt::parse_joules, iowatt::parse_share, iowatt::rounded,
    iowatt::DriveKind, iowatt::DriveCounters, iowatt::Drive, iowatt::FluidService, iowatt::FluidDrive,
    iowatt::DriveSheet, iowatt::DriveModel, iowatt::load_drive, iowatt::drive_preset_names, iowatt::drive_params,
    iowatt::SpeedState, iowatt::Governor, iowatt::Transition, iowatt::HostModel, iowatt::load_host,
    iowatt::host_preset_names, iowatt::host_params, iowatt::IoCpuModel, iowatt::load_io_cpu_model, iowatt::PowerCurve,
    iowatt::SiteRules, iowatt::PolicyContext, iowatt::PolicyMaker, iowatt::PolicyKind, iowatt::policy_kind,
    iowatt::plain_policy_kind, iowatt::policy_kinds, iowatt::PolicyChoice, iowatt::choose_policy, iowatt::HostId,
    iowatt::DeviceId, iowatt::GuestId, iowatt::VolumeId, iowatt::HostState, iowatt::Host, iowatt::StoreNodes,
    iowatt::Device, iowatt::Objectives, iowatt::Measurement, iowatt::Probe, iowatt::StorageClass, iowatt::Volume,
    iowatt::GuestKind, iowatt::Guest, iowatt::Placement, iowatt::RunSoFar, iowatt::ClusterView, iowatt::Draft,
    iowatt::DriveEstimate, iowatt::estimate, iowatt::PluginEntry, iowatt::Action, iowatt::Policy, iowatt::new_policy,
    iowatt::RankingPolicy;

struct OfLocation : iowatt::Location {
  using Base = iowatt::Location;
  using Base::file, Base::line;
  static_assert(std::is_same_v<decltype(file), std::string>);
  static_assert(std::is_same_v<decltype(line), std::uint64_t>);
};

struct OfInputError : iowatt::InputError {
  using Base = iowatt::InputError;
  using Base::has_location;
};

struct OfNode : iowatt::Node {
  using Base = iowatt::Node;
  using Base::Kind, Base::kind, Base::text, Base::items, Base::key, Base::where, Base::folder, Base::scalar, Base::map,
      Base::list, Base::is_scalar, Base::is_list, Base::is_map, Base::find, Base::set, Base::without, Base::merge,
      Base::as_text, Base::as_path, Base::fail;
  static_assert(std::is_same_v<decltype(kind), Kind>);
  static_assert(std::is_same_v<decltype(text), std::string>);
  static_assert(std::is_same_v<decltype(items), std::vector<Node>>);
  static_assert(std::is_same_v<decltype(key), std::string>);
  static_assert(std::is_same_v<decltype(where), Location>);
  static_assert(std::is_same_v<decltype(folder), std::string>);
};

namespace of_NodeKind {
using iowatt::Node::Kind::null, iowatt::Node::Kind::scalar, iowatt::Node::Kind::list, iowatt::Node::Kind::map;
}

struct OfRange : iowatt::Range {
  using Base = iowatt::Range;
  using Base::low, Base::high, Base::above_low;
  static_assert(std::is_same_v<decltype(low), double>);
  static_assert(std::is_same_v<decltype(high), double>);
  static_assert(std::is_same_v<decltype(above_low), bool>);
};

struct OfValue : iowatt::Value<double> {
  using Base = iowatt::Value<double>;
  using Base::type, Base::read, Base::text, Base::to_number, Base::from_number;
};

struct OfParam : iowatt::Param {
  using Base = iowatt::Param;
  using Base::name, Base::type, Base::help, Base::range, Base::choices, Base::nested, Base::is_list, Base::required,
      Base::bounds, Base::read, Base::write, Base::get, Base::set;
  static_assert(std::is_same_v<decltype(name), std::string>);
  static_assert(std::is_same_v<decltype(type), std::string>);
  static_assert(std::is_same_v<decltype(help), std::string>);
  static_assert(std::is_same_v<decltype(range), std::string>);
  static_assert(std::is_same_v<decltype(choices), std::vector<std::string>>);
  static_assert(std::is_same_v<decltype(nested), const ParamTable*>);
  static_assert(std::is_same_v<decltype(is_list), bool>);
  static_assert(std::is_same_v<decltype(required), bool>);
  static_assert(std::is_same_v<decltype(bounds), Range>);
};

struct OfParamTable : iowatt::ParamTable {
  using Base = iowatt::ParamTable;
  using Base::params, Base::find, Base::defaults, Base::read_into, Base::write_from, Base::choose, Base::describe,
      Base::items_of, Base::params_;
  static_assert(std::is_same_v<decltype(params_), std::vector<Param>>);
};

struct OfParams : iowatt::Params<iowatt::Range> {
  using Base = iowatt::Params<iowatt::Range>;
  using Base::read, Base::write, Base::add, Base::choice, Base::group, Base::custom, Base::repeated, Base::required,
      Base::include;
};

struct OfRandom : iowatt::Random {
  using Base = iowatt::Random;
  using Base::result_type, Base::fork, Base::uniform, Base::below, Base::exponential, Base::min, Base::max, Base::mix;
};

namespace of_Op {
using iowatt::Op::read, iowatt::Op::write, iowatt::Op::trim, iowatt::Op::flush;
}

struct OfRequest : iowatt::Request {
  using Base = iowatt::Request;
  using Base::due, Base::offset, Base::size, Base::tag, Base::op;
  static_assert(std::is_same_v<decltype(due), Duration>);
  static_assert(std::is_same_v<decltype(offset), std::uint64_t>);
  static_assert(std::is_same_v<decltype(size), std::uint32_t>);
  static_assert(std::is_same_v<decltype(tag), std::uint32_t>);
  static_assert(std::is_same_v<decltype(op), Op>);
};

struct OfRequestSource : iowatt::RequestSource {
  using Base = iowatt::RequestSource;
  using Base::read;
};

struct OfPacing : iowatt::Pacing {
  using Base = iowatt::Pacing;
  using Base::depth, Base::think, Base::stop;
  static_assert(std::is_same_v<decltype(depth), std::uint32_t>);
  static_assert(std::is_same_v<decltype(think), Duration>);
  static_assert(std::is_same_v<decltype(stop), Duration>);
};

struct OfIoRates : iowatt::IoRates {
  using Base = iowatt::IoRates;
  using Base::iops, Base::read_share, Base::sequential_share, Base::read_size, Base::write_size, Base::depth,
      Base::think, Base::footprint, Base::mean_size;
  static_assert(std::is_same_v<decltype(iops), double>);
  static_assert(std::is_same_v<decltype(read_share), double>);
  static_assert(std::is_same_v<decltype(sequential_share), double>);
  static_assert(std::is_same_v<decltype(read_size), double>);
  static_assert(std::is_same_v<decltype(write_size), double>);
  static_assert(std::is_same_v<decltype(depth), std::uint32_t>);
  static_assert(std::is_same_v<decltype(think), Duration>);
  static_assert(std::is_same_v<decltype(footprint), Bytes>);
};

struct OfRateSource : iowatt::RateSource {
  using Base = iowatt::RateSource;
  using Base::over, Base::steady_until, Base::resolution;
};

struct OfQuantity : iowatt::Duration {
  using Base = iowatt::Duration;
  using Base::value;
};

using iowatt::literals::operator""_ns, iowatt::literals::operator""_us, iowatt::literals::operator""_ms,
    iowatt::literals::operator""_s, iowatt::literals::operator""_B, iowatt::literals::operator""_KiB,
    iowatt::literals::operator""_MiB, iowatt::literals::operator""_GiB, iowatt::literals::operator""_W,
    iowatt::literals::operator""_J;

namespace of_DriveKind {
using iowatt::DriveKind::hdd, iowatt::DriveKind::ssd;
}

struct OfDriveCounters : iowatt::DriveCounters {
  using Base = iowatt::DriveCounters;
  using Base::idle_energy, Base::active_energy, Base::busy, Base::asleep, Base::wake_ups, Base::host_bytes_written,
      Base::media_bytes_written, Base::life_used, Base::state, Base::sleeping;
  static_assert(std::is_same_v<decltype(idle_energy), Joules>);
  static_assert(std::is_same_v<decltype(active_energy), Joules>);
  static_assert(std::is_same_v<decltype(busy), Duration>);
  static_assert(std::is_same_v<decltype(asleep), Duration>);
  static_assert(std::is_same_v<decltype(wake_ups), std::uint64_t>);
  static_assert(std::is_same_v<decltype(host_bytes_written), double>);
  static_assert(std::is_same_v<decltype(media_bytes_written), double>);
  static_assert(std::is_same_v<decltype(life_used), double>);
  static_assert(std::is_same_v<decltype(state), const char*>);
  static_assert(std::is_same_v<decltype(sleeping), bool>);
};

struct OfDrive : iowatt::Drive {
  using Base = iowatt::Drive;
  using Base::queue_depth, Base::submit, Base::next_event, Base::advance, Base::counters, Base::restart;
};

struct OfFluidService : iowatt::FluidService {
  using Base = iowatt::FluidService;
  using Base::iops, Base::mean_latency;
  static_assert(std::is_same_v<decltype(iops), double>);
  static_assert(std::is_same_v<decltype(mean_latency), Duration>);
};

struct OfFluidDrive : iowatt::FluidDrive {
  using Base = iowatt::FluidDrive;
  using Base::serve, Base::counters, Base::restart;
};

struct OfDriveSheet : iowatt::DriveSheet {
  using Base = iowatt::DriveSheet;
  using Base::name, Base::description, Base::kind, Base::capacity, Base::read_iops, Base::write_iops,
      Base::read_bandwidth, Base::write_bandwidth, Base::read_latency, Base::write_latency, Base::active_power,
      Base::idle_power, Base::sleep_power;
  static_assert(std::is_same_v<decltype(name), std::string>);
  static_assert(std::is_same_v<decltype(description), std::string>);
  static_assert(std::is_same_v<decltype(kind), DriveKind>);
  static_assert(std::is_same_v<decltype(capacity), Bytes>);
  static_assert(std::is_same_v<decltype(read_iops), double>);
  static_assert(std::is_same_v<decltype(write_iops), double>);
  static_assert(std::is_same_v<decltype(read_bandwidth), Bandwidth>);
  static_assert(std::is_same_v<decltype(write_bandwidth), Bandwidth>);
  static_assert(std::is_same_v<decltype(read_latency), Duration>);
  static_assert(std::is_same_v<decltype(write_latency), Duration>);
  static_assert(std::is_same_v<decltype(active_power), Watts>);
  static_assert(std::is_same_v<decltype(idle_power), Watts>);
  static_assert(std::is_same_v<decltype(sleep_power), Watts>);
};

struct OfDriveModel : iowatt::DriveModel {
  using Base = iowatt::DriveModel;
  using Base::sheet, Base::make, Base::make_fluid, Base::parameters;
};

struct OfSpeedState : iowatt::SpeedState {
  using Base = iowatt::SpeedState;
  using Base::speed, Base::power;
  static_assert(std::is_same_v<decltype(speed), Share>);
  static_assert(std::is_same_v<decltype(power), PowerCurve>);
};

namespace of_Governor {
using iowatt::Governor::performance, iowatt::Governor::ondemand, iowatt::Governor::powersave;
}

struct OfTransition : iowatt::Transition {
  using Base = iowatt::Transition;
  using Base::time, Base::power;
  static_assert(std::is_same_v<decltype(time), Duration>);
  static_assert(std::is_same_v<decltype(power), Watts>);
};

struct OfHostModel : iowatt::HostModel {
  using Base = iowatt::HostModel;
  using Base::name, Base::description, Base::cores, Base::mips, Base::memory, Base::link, Base::states, Base::governor,
      Base::up_threshold, Base::off_power, Base::boot, Base::shutdown, Base::io_cpu, Base::io_load_of_host,
      Base::capacity, Base::power, Base::state_for, Base::power_at, Base::io_demand;
  static_assert(std::is_same_v<decltype(name), std::string>);
  static_assert(std::is_same_v<decltype(description), std::string>);
  static_assert(std::is_same_v<decltype(cores), std::uint32_t>);
  static_assert(std::is_same_v<decltype(mips), double>);
  static_assert(std::is_same_v<decltype(memory), Bytes>);
  static_assert(std::is_same_v<decltype(link), Bandwidth>);
  static_assert(std::is_same_v<decltype(states), std::vector<SpeedState>>);
  static_assert(std::is_same_v<decltype(governor), Governor>);
  static_assert(std::is_same_v<decltype(up_threshold), Share>);
  static_assert(std::is_same_v<decltype(off_power), Watts>);
  static_assert(std::is_same_v<decltype(boot), Transition>);
  static_assert(std::is_same_v<decltype(shutdown), Transition>);
  static_assert(std::is_same_v<decltype(io_cpu), std::shared_ptr<const IoCpuModel>>);
  static_assert(std::is_same_v<decltype(io_load_of_host), bool>);
};

struct OfIoCpuModel : iowatt::IoCpuModel {
  using Base = iowatt::IoCpuModel;
  using Base::load, Base::reference_mips, Base::most_cores;
};

struct OfPowerCurve : iowatt::PowerCurve {
  using Base = iowatt::PowerCurve;
  using Base::points, Base::exponent, Base::idle, Base::at;
  static_assert(std::is_same_v<decltype(points), std::vector<Watts>>);
  static_assert(std::is_same_v<decltype(exponent), double>);
};

struct OfSiteRules : iowatt::SiteRules {
  using Base = iowatt::SiteRules;
  using Base::io, Base::idle_hosts_stay_on, Base::uplink, Base::energy_per_gb, Base::copy_rate, Base::migration_share,
      Base::max_downtime, Base::resume;
  static_assert(std::is_same_v<decltype(io), bool>);
  static_assert(std::is_same_v<decltype(idle_hosts_stay_on), bool>);
  static_assert(std::is_same_v<decltype(uplink), std::optional<Bandwidth>>);
  static_assert(std::is_same_v<decltype(energy_per_gb), Joules>);
  static_assert(std::is_same_v<decltype(copy_rate), std::optional<Bandwidth>>);
  static_assert(std::is_same_v<decltype(migration_share), std::optional<Share>>);
  static_assert(std::is_same_v<decltype(max_downtime), Duration>);
  static_assert(std::is_same_v<decltype(resume), Duration>);
};

struct OfPolicyContext : iowatt::PolicyContext {
  using Base = iowatt::PolicyContext;
  using Base::random, Base::interval, Base::window, Base::drive_models, Base::trained_model, Base::training_rows,
      Base::watch_alone, Base::rules;
  static_assert(std::is_same_v<decltype(random), Random>);
  static_assert(std::is_same_v<decltype(interval), Duration>);
  static_assert(std::is_same_v<decltype(window), Duration>);
  static_assert(std::is_same_v<decltype(drive_models), std::vector<std::shared_ptr<const DriveModel>>>);
  static_assert(std::is_same_v<decltype(rules), SiteRules>);
};

struct OfPolicyKind : iowatt::PolicyKind {
  using Base = iowatt::PolicyKind;
  using Base::name, Base::description, Base::params, Base::configure, Base::interval;
  static_assert(std::is_same_v<decltype(name), std::string>);
  static_assert(std::is_same_v<decltype(description), std::string>);
  static_assert(std::is_same_v<decltype(params), const ParamTable*>);
  static_assert(std::is_same_v<decltype(interval), Duration>);
};

struct OfPolicyChoice : iowatt::PolicyChoice {
  using Base = iowatt::PolicyChoice;
  using Base::name, Base::make, Base::interval;
  static_assert(std::is_same_v<decltype(name), std::string>);
  static_assert(std::is_same_v<decltype(make), PolicyMaker>);
  static_assert(std::is_same_v<decltype(interval), Duration>);
};

namespace of_HostState {
using iowatt::HostState::off, iowatt::HostState::booting, iowatt::HostState::on, iowatt::HostState::shutting_down,
    iowatt::HostState::failed;
}

struct OfHost : iowatt::Host {
  using Base = iowatt::Host;
  using Base::id, Base::state, Base::core_limit, Base::reserved_cores, Base::memory_limit, Base::reserved_memory,
      Base::model, Base::demand, Base::rack, Base::moves, Base::guests, Base::devices, Base::name, Base::running,
      Base::load;
  static_assert(std::is_same_v<decltype(id), HostId>);
  static_assert(std::is_same_v<decltype(state), HostState>);
  static_assert(std::is_same_v<decltype(core_limit), double>);
  static_assert(std::is_same_v<decltype(reserved_cores), double>);
  static_assert(std::is_same_v<decltype(memory_limit), Bytes>);
  static_assert(std::is_same_v<decltype(reserved_memory), Bytes>);
  static_assert(std::is_same_v<decltype(model), const HostModel*>);
  static_assert(std::is_same_v<decltype(demand), double>);
  static_assert(std::is_same_v<decltype(rack), std::uint32_t>);
  static_assert(std::is_same_v<decltype(moves), std::uint32_t>);
  static_assert(std::is_same_v<decltype(guests), std::vector<GuestId>>);
  static_assert(std::is_same_v<decltype(devices), std::vector<DeviceId>>);
  static_assert(std::is_same_v<decltype(name), std::string>);
};

struct OfStoreNodes : iowatt::StoreNodes {
  using Base = iowatt::StoreNodes;
  using Base::count, Base::link, Base::latency, Base::cores, Base::cpu_time, Base::core_power;
  static_assert(std::is_same_v<decltype(count), std::uint32_t>);
  static_assert(std::is_same_v<decltype(link), Bandwidth>);
  static_assert(std::is_same_v<decltype(latency), Duration>);
  static_assert(std::is_same_v<decltype(cores), std::uint32_t>);
  static_assert(std::is_same_v<decltype(cpu_time), Duration>);
  static_assert(std::is_same_v<decltype(core_power), Watts>);
};

struct OfDevice : iowatt::Device {
  using Base = iowatt::Device;
  using Base::id, Base::host, Base::capacity, Base::reserved, Base::failed, Base::sheet, Base::model, Base::drives,
      Base::replicas, Base::volumes, Base::busy, Base::name, Base::data_chunks, Base::chunk, Base::nodes, Base::free;
  static_assert(std::is_same_v<decltype(id), DeviceId>);
  static_assert(std::is_same_v<decltype(host), std::optional<HostId>>);
  static_assert(std::is_same_v<decltype(capacity), Bytes>);
  static_assert(std::is_same_v<decltype(reserved), Bytes>);
  static_assert(std::is_same_v<decltype(failed), bool>);
  static_assert(std::is_same_v<decltype(sheet), const DriveSheet*>);
  static_assert(std::is_same_v<decltype(model), std::uint32_t>);
  static_assert(std::is_same_v<decltype(drives), std::uint32_t>);
  static_assert(std::is_same_v<decltype(replicas), std::uint32_t>);
  static_assert(std::is_same_v<decltype(volumes), std::vector<VolumeId>>);
  static_assert(std::is_same_v<decltype(busy), double>);
  static_assert(std::is_same_v<decltype(name), std::string>);
  static_assert(std::is_same_v<decltype(data_chunks), std::uint32_t>);
  static_assert(std::is_same_v<decltype(chunk), Bytes>);
  static_assert(std::is_same_v<decltype(nodes), StoreNodes>);
};

struct OfObjectives : iowatt::Objectives {
  using Base = iowatt::Objectives;
  using Base::p99, Base::mean, Base::iops, Base::bandwidth, Base::bandwidth_loss, Base::latency_loss,
      Base::available_read_iops, Base::available_write_iops, Base::tolerance, Base::any;
  static_assert(std::is_same_v<decltype(p99), std::optional<Duration>>);
  static_assert(std::is_same_v<decltype(mean), std::optional<Duration>>);
  static_assert(std::is_same_v<decltype(iops), std::optional<double>>);
  static_assert(std::is_same_v<decltype(bandwidth), std::optional<Bandwidth>>);
  static_assert(std::is_same_v<decltype(bandwidth_loss), std::optional<Share>>);
  static_assert(std::is_same_v<decltype(latency_loss), std::optional<Share>>);
  static_assert(std::is_same_v<decltype(available_read_iops), std::optional<double>>);
  static_assert(std::is_same_v<decltype(available_write_iops), std::optional<double>>);
  static_assert(std::is_same_v<decltype(tolerance), Share>);
};

struct OfMeasurement : iowatt::Measurement {
  using Base = iowatt::Measurement;
  using Base::interval, Base::rates, Base::mean_latency, Base::behind, Base::violating, Base::p99;
  static_assert(std::is_same_v<decltype(interval), Duration>);
  static_assert(std::is_same_v<decltype(rates), IoRates>);
  static_assert(std::is_same_v<decltype(mean_latency), Duration>);
  static_assert(std::is_same_v<decltype(behind), bool>);
  static_assert(std::is_same_v<decltype(violating), bool>);
  static_assert(std::is_same_v<decltype(p99), std::optional<Duration>>);
};

struct OfProbe : iowatt::Probe {
  using Base = iowatt::Probe;
  using Base::count, Base::time, Base::read_iops, Base::write_iops;
  static_assert(std::is_same_v<decltype(count), std::uint64_t>);
  static_assert(std::is_same_v<decltype(time), Duration>);
  static_assert(std::is_same_v<decltype(read_iops), double>);
  static_assert(std::is_same_v<decltype(write_iops), double>);
};

namespace of_StorageClass {
using iowatt::StorageClass::local, iowatt::StorageClass::mirrored, iowatt::StorageClass::shared;
}

struct OfVolume : iowatt::Volume {
  using Base = iowatt::Volume;
  using Base::id, Base::guest, Base::size, Base::storage, Base::needs_kind, Base::needs_store, Base::device,
      Base::mirror, Base::slo, Base::declared, Base::declared_workload, Base::instance, Base::measured, Base::probe,
      Base::name, Base::max_iops, Base::max_bandwidth, Base::most_iops, Base::expected;
  static_assert(std::is_same_v<decltype(id), VolumeId>);
  static_assert(std::is_same_v<decltype(guest), GuestId>);
  static_assert(std::is_same_v<decltype(size), Bytes>);
  static_assert(std::is_same_v<decltype(storage), StorageClass>);
  static_assert(std::is_same_v<decltype(needs_kind), std::optional<DriveKind>>);
  static_assert(std::is_same_v<decltype(needs_store), std::optional<DeviceId>>);
  static_assert(std::is_same_v<decltype(device), std::optional<DeviceId>>);
  static_assert(std::is_same_v<decltype(mirror), std::optional<DeviceId>>);
  static_assert(std::is_same_v<decltype(slo), const Objectives*>);
  static_assert(std::is_same_v<decltype(declared), std::optional<IoRates>>);
  static_assert(std::is_same_v<decltype(instance), std::size_t>);
  static_assert(std::is_same_v<decltype(measured), Measurement>);
  static_assert(std::is_same_v<decltype(probe), Probe>);
  static_assert(std::is_same_v<decltype(name), std::string>);
  static_assert(std::is_same_v<decltype(max_iops), double>);
  static_assert(std::is_same_v<decltype(max_bandwidth), Bandwidth>);
};

namespace of_GuestKind {
using iowatt::GuestKind::vm, iowatt::GuestKind::container;
}

struct OfGuest : iowatt::Guest {
  using Base = iowatt::Guest;
  using Base::id, Base::kind, Base::cores, Base::mips, Base::memory, Base::cpu, Base::io_demand, Base::host,
      Base::needs_host, Base::movable, Base::group, Base::volumes, Base::name, Base::cpu_varies, Base::dirty_rate,
      Base::peak_demand, Base::demand;
  static_assert(std::is_same_v<decltype(id), GuestId>);
  static_assert(std::is_same_v<decltype(kind), GuestKind>);
  static_assert(std::is_same_v<decltype(cores), double>);
  static_assert(std::is_same_v<decltype(mips), double>);
  static_assert(std::is_same_v<decltype(memory), Bytes>);
  static_assert(std::is_same_v<decltype(cpu), double>);
  static_assert(std::is_same_v<decltype(io_demand), double>);
  static_assert(std::is_same_v<decltype(host), std::optional<HostId>>);
  static_assert(std::is_same_v<decltype(needs_host), std::optional<HostId>>);
  static_assert(std::is_same_v<decltype(movable), bool>);
  static_assert(std::is_same_v<decltype(group), std::uint32_t>);
  static_assert(std::is_same_v<decltype(volumes), std::vector<VolumeId>>);
  static_assert(std::is_same_v<decltype(name), std::string>);
  static_assert(std::is_same_v<decltype(cpu_varies), bool>);
  static_assert(std::is_same_v<decltype(dirty_rate), Bandwidth>);
};

struct OfPlacement : iowatt::Placement {
  using Base = iowatt::Placement;
  using Base::host, Base::devices, Base::mirrors;
  static_assert(std::is_same_v<decltype(host), HostId>);
  static_assert(std::is_same_v<decltype(devices), std::vector<DeviceId>>);
  static_assert(std::is_same_v<decltype(mirrors), std::vector<std::optional<DeviceId>>>);
};

struct OfRunSoFar : iowatt::RunSoFar {
  using Base = iowatt::RunSoFar;
  using Base::energy, Base::violated;
  static_assert(std::is_same_v<decltype(energy), Joules>);
  static_assert(std::is_same_v<decltype(violated), Duration>);
};

struct OfClusterView : iowatt::ClusterView {
  using Base = iowatt::ClusterView;
  using Base::now, Base::revision, Base::hosts, Base::devices, Base::stores, Base::guests, Base::volumes,
      Base::recent_requests, Base::so_far, Base::fits, Base::suits, Base::room_needed, Base::candidates, Base::place_on,
      Base::placement_of;
  static_assert(std::is_same_v<decltype(now), Duration>);
  static_assert(std::is_same_v<decltype(revision), std::uint64_t>);
  static_assert(std::is_same_v<decltype(hosts), std::vector<Host>>);
  static_assert(std::is_same_v<decltype(devices), std::vector<Device>>);
  static_assert(std::is_same_v<decltype(stores), std::vector<DeviceId>>);
  static_assert(std::is_same_v<decltype(guests), std::vector<Guest>>);
  static_assert(std::is_same_v<decltype(volumes), std::vector<Volume>>);
};

struct OfDraft : iowatt::Draft {
  using Base = iowatt::Draft;
  using Base::demand, Base::free, Base::free_memory, Base::fits, Base::place_on, Base::add, Base::take_back_last,
      Base::moves;
};

struct OfDriveEstimate : iowatt::DriveEstimate {
  using Base = iowatt::DriveEstimate;
  using Base::iops, Base::load, Base::service_s, Base::power;
  static_assert(std::is_same_v<decltype(iops), double>);
  static_assert(std::is_same_v<decltype(load), double>);
  static_assert(std::is_same_v<decltype(service_s), double>);
  static_assert(std::is_same_v<decltype(power), Watts>);
};

struct OfPluginEntry : iowatt::PluginEntry {
  using Base = iowatt::PluginEntry;
  using Base::this_layout, Base::layout, Base::make, Base::make_policy;
  static_assert(std::is_same_v<decltype(layout), std::uint64_t>);
};

struct OfAction : iowatt::Action {
  using Base = iowatt::Action;
  using Base::Kind, Base::kind, Base::guest, Base::placement, Base::copy_rate, Base::reason, Base::move,
      Base::switch_on, Base::switch_off, Base::because;
  static_assert(std::is_same_v<decltype(kind), Kind>);
  static_assert(std::is_same_v<decltype(guest), GuestId>);
  static_assert(std::is_same_v<decltype(placement), Placement>);
  static_assert(std::is_same_v<decltype(copy_rate), std::optional<Bandwidth>>);
  static_assert(std::is_same_v<decltype(reason), std::string>);
};

namespace of_ActionKind {
using iowatt::Action::Kind::move, iowatt::Action::Kind::switch_on, iowatt::Action::Kind::switch_off;
}

struct OfPolicy : iowatt::Policy {
  using Base = iowatt::Policy;
  using Base::place, Base::plan_batch, Base::after_arrivals, Base::rebalance, Base::recent_requests, Base::reason,
      Base::takes_turns, Base::reads_percentiles, Base::takes_batches;
  static_assert(std::is_same_v<decltype(reason), std::string>);
  static_assert(std::is_same_v<decltype(takes_turns), bool>);
  static_assert(std::is_same_v<decltype(reads_percentiles), bool>);
  static_assert(std::is_same_v<decltype(takes_batches), bool>);
};

struct OfRankingPolicy : iowatt::RankingPolicy {
  using Base = iowatt::RankingPolicy;
  using Base::place, Base::device_cost, Base::host_cost, Base::reason_for;
};

}  // namespace promised

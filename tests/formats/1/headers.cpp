// Every name that the installed headers of version 1 offer. It compiles while they all exist.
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
    iowatt::PolicyContext, iowatt::PolicyMaker, iowatt::PolicyKind, iowatt::policy_kind, iowatt::plain_policy_kind,
    iowatt::policy_kinds, iowatt::PolicyChoice, iowatt::choose_policy, iowatt::HostId, iowatt::DeviceId,
    iowatt::GuestId, iowatt::VolumeId, iowatt::HostState, iowatt::Host, iowatt::Device, iowatt::Objectives,
    iowatt::Measurement, iowatt::Probe, iowatt::StorageClass, iowatt::Volume, iowatt::GuestKind, iowatt::Guest,
    iowatt::Placement, iowatt::ClusterView, iowatt::Draft, iowatt::DriveEstimate, iowatt::estimate, iowatt::PluginEntry,
    iowatt::Action, iowatt::Policy, iowatt::RankingPolicy;

struct OfLocation : iowatt::Location {
  using Base = iowatt::Location;
  using Base::file, Base::line;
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
};

namespace of_NodeKind {
using Enum = iowatt::Node::Kind;
using Enum::null, Enum::scalar, Enum::list, Enum::map;
}  // namespace of_NodeKind

struct OfRange : iowatt::Range {
  using Base = iowatt::Range;
  using Base::low, Base::high, Base::above_low;
};

struct OfValue : iowatt::Value<int> {
  using Base = iowatt::Value<int>;
  using Base::type, Base::read, Base::text, Base::to_number, Base::from_number;
};

struct OfParam : iowatt::Param {
  using Base = iowatt::Param;
  using Base::name, Base::type, Base::help, Base::range, Base::choices, Base::nested, Base::is_list, Base::required,
      Base::bounds, Base::read, Base::write, Base::get, Base::set;
};

struct OfParamTable : iowatt::ParamTable {
  using Base = iowatt::ParamTable;
  using Base::params, Base::find, Base::defaults, Base::read_into, Base::write_from, Base::choose, Base::describe,
      Base::items_of, Base::params_;
};

struct OfParams : iowatt::Params<iowatt::Host> {
  using Base = iowatt::Params<iowatt::Host>;
  using Base::read, Base::write, Base::add, Base::choice, Base::group, Base::custom, Base::repeated, Base::required,
      Base::include;
};

struct OfRandom : iowatt::Random {
  using Base = iowatt::Random;
  using Base::result_type, Base::fork, Base::uniform, Base::below, Base::exponential, Base::min, Base::max, Base::mix;
};

namespace of_Op {
using Enum = iowatt::Op;
using Enum::read, Enum::write, Enum::trim, Enum::flush;
}  // namespace of_Op

struct OfRequest : iowatt::Request {
  using Base = iowatt::Request;
  using Base::due, Base::offset, Base::size, Base::tag, Base::op;
};

struct OfRequestSource : iowatt::RequestSource {
  using Base = iowatt::RequestSource;
  using Base::read;
};

struct OfPacing : iowatt::Pacing {
  using Base = iowatt::Pacing;
  using Base::depth, Base::think, Base::stop;
};

struct OfIoRates : iowatt::IoRates {
  using Base = iowatt::IoRates;
  using Base::iops, Base::read_share, Base::sequential_share, Base::read_size, Base::write_size, Base::depth,
      Base::think, Base::footprint, Base::mean_size;
};

struct OfRateSource : iowatt::RateSource {
  using Base = iowatt::RateSource;
  using Base::over;
};

struct OfQuantity : iowatt::Duration {
  using Base = iowatt::Duration;
  using Base::value;
};

namespace of_DriveKind {
using Enum = iowatt::DriveKind;
using Enum::hdd, Enum::ssd;
}  // namespace of_DriveKind

struct OfDriveCounters : iowatt::DriveCounters {
  using Base = iowatt::DriveCounters;
  using Base::idle_energy, Base::active_energy, Base::busy, Base::asleep, Base::wake_ups, Base::host_bytes_written,
      Base::media_bytes_written, Base::life_used, Base::state, Base::sleeping;
};

struct OfDrive : iowatt::Drive {
  using Base = iowatt::Drive;
  using Base::queue_depth, Base::submit, Base::next_event, Base::advance, Base::counters;
};

struct OfFluidService : iowatt::FluidService {
  using Base = iowatt::FluidService;
  using Base::iops, Base::mean_latency;
};

struct OfFluidDrive : iowatt::FluidDrive {
  using Base = iowatt::FluidDrive;
  using Base::serve, Base::counters;
};

struct OfDriveSheet : iowatt::DriveSheet {
  using Base = iowatt::DriveSheet;
  using Base::name, Base::description, Base::kind, Base::capacity, Base::read_iops, Base::write_iops,
      Base::read_bandwidth, Base::write_bandwidth, Base::read_latency, Base::write_latency, Base::active_power,
      Base::idle_power, Base::sleep_power;
};

struct OfDriveModel : iowatt::DriveModel {
  using Base = iowatt::DriveModel;
  using Base::sheet, Base::make, Base::make_fluid, Base::parameters;
};

struct OfSpeedState : iowatt::SpeedState {
  using Base = iowatt::SpeedState;
  using Base::speed, Base::power;
};

namespace of_Governor {
using Enum = iowatt::Governor;
using Enum::performance, Enum::ondemand, Enum::powersave;
}  // namespace of_Governor

struct OfTransition : iowatt::Transition {
  using Base = iowatt::Transition;
  using Base::time, Base::power;
};

struct OfHostModel : iowatt::HostModel {
  using Base = iowatt::HostModel;
  using Base::name, Base::description, Base::cores, Base::mips, Base::memory, Base::link, Base::states, Base::governor,
      Base::up_threshold, Base::off_power, Base::boot, Base::shutdown, Base::io_cpu, Base::io_load_of_host,
      Base::capacity, Base::power, Base::state_for, Base::power_at, Base::io_demand;
};

struct OfIoCpuModel : iowatt::IoCpuModel {
  using Base = iowatt::IoCpuModel;
  using Base::load, Base::reference_mips;
};

struct OfPowerCurve : iowatt::PowerCurve {
  using Base = iowatt::PowerCurve;
  using Base::points, Base::idle, Base::at;
};

struct OfPolicyContext : iowatt::PolicyContext {
  using Base = iowatt::PolicyContext;
  using Base::random, Base::interval, Base::window, Base::drive_models, Base::trained_model, Base::training_rows,
      Base::watch_alone;
};

struct OfPolicyKind : iowatt::PolicyKind {
  using Base = iowatt::PolicyKind;
  using Base::name, Base::description, Base::params, Base::configure, Base::interval;
};

struct OfPolicyChoice : iowatt::PolicyChoice {
  using Base = iowatt::PolicyChoice;
  using Base::name, Base::make, Base::interval;
};

namespace of_HostState {
using Enum = iowatt::HostState;
using Enum::off, Enum::booting, Enum::on, Enum::shutting_down, Enum::failed;
}  // namespace of_HostState

struct OfHost : iowatt::Host {
  using Base = iowatt::Host;
  using Base::id, Base::state, Base::core_limit, Base::reserved_cores, Base::memory_limit, Base::reserved_memory,
      Base::model, Base::demand, Base::rack, Base::moves, Base::guests, Base::devices, Base::name, Base::running,
      Base::load;
};

struct OfDevice : iowatt::Device {
  using Base = iowatt::Device;
  using Base::id, Base::host, Base::capacity, Base::reserved, Base::failed, Base::sheet, Base::model, Base::drives,
      Base::replicas, Base::volumes, Base::busy, Base::name, Base::free;
};

struct OfObjectives : iowatt::Objectives {
  using Base = iowatt::Objectives;
  using Base::p99, Base::mean, Base::iops, Base::bandwidth, Base::bandwidth_loss, Base::latency_loss,
      Base::available_read_iops, Base::available_write_iops, Base::tolerance, Base::any;
};

struct OfMeasurement : iowatt::Measurement {
  using Base = iowatt::Measurement;
  using Base::interval, Base::rates, Base::mean_latency, Base::behind, Base::violating;
};

struct OfProbe : iowatt::Probe {
  using Base = iowatt::Probe;
  using Base::count, Base::time, Base::read_iops, Base::write_iops;
};

namespace of_StorageClass {
using Enum = iowatt::StorageClass;
using Enum::local, Enum::mirrored, Enum::shared;
}  // namespace of_StorageClass

struct OfVolume : iowatt::Volume {
  using Base = iowatt::Volume;
  using Base::id, Base::guest, Base::size, Base::storage, Base::needs_kind, Base::needs_store, Base::device,
      Base::mirror, Base::slo, Base::declared, Base::declared_workload, Base::instance, Base::measured, Base::probe,
      Base::name, Base::expected;
};

namespace of_GuestKind {
using Enum = iowatt::GuestKind;
using Enum::vm, Enum::container;
}  // namespace of_GuestKind

struct OfGuest : iowatt::Guest {
  using Base = iowatt::Guest;
  using Base::id, Base::kind, Base::cores, Base::mips, Base::memory, Base::cpu, Base::io_demand, Base::host,
      Base::needs_host, Base::movable, Base::group, Base::volumes, Base::name, Base::peak_demand, Base::demand;
};

struct OfPlacement : iowatt::Placement {
  using Base = iowatt::Placement;
  using Base::host, Base::devices, Base::mirrors;
};

struct OfClusterView : iowatt::ClusterView {
  using Base = iowatt::ClusterView;
  using Base::now, Base::revision, Base::hosts, Base::devices, Base::stores, Base::guests, Base::volumes,
      Base::recent_requests, Base::fits, Base::suits, Base::room_needed, Base::candidates, Base::place_on,
      Base::placement_of;
};

struct OfDraft : iowatt::Draft {
  using Base = iowatt::Draft;
  using Base::demand, Base::free, Base::fits, Base::place_on, Base::add, Base::take_back_last, Base::moves;
};

struct OfDriveEstimate : iowatt::DriveEstimate {
  using Base = iowatt::DriveEstimate;
  using Base::iops, Base::load, Base::service_s, Base::power;
};

struct OfPluginEntry : iowatt::PluginEntry {
  using Base = iowatt::PluginEntry;
  using Base::this_layout, Base::layout, Base::make, Base::make_policy;
};

struct OfAction : iowatt::Action {
  using Base = iowatt::Action;
  using Base::Kind, Base::kind, Base::guest, Base::placement, Base::move, Base::switch_on, Base::switch_off;
};

namespace of_ActionKind {
using Enum = iowatt::Action::Kind;
using Enum::move, Enum::switch_on, Enum::switch_off;
}  // namespace of_ActionKind

struct OfPolicy : iowatt::Policy {
  using Base = iowatt::Policy;
  using Base::place, Base::rebalance, Base::recent_requests;
};

struct OfRankingPolicy : iowatt::RankingPolicy {
  using Base = iowatt::RankingPolicy;
  using Base::place, Base::device_cost, Base::host_cost;
};

}  // namespace promised

#include "sim/calibration/measurements/measurement_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/params.h"
#include "core/strings.h"
#include "sim/calibration/left_out.h"

namespace iowatt::calibration {
namespace {

const std::vector<std::string> measurement_columns = {
    "device",     "rw",           "bs",          "bs_kib",       "size",          "percentage_random", "rwmixread",
    "rwmixwrite", "iodepth",      "numjobs",     "offered_iops", "state",         "power_state",       "iops",
    "watts",      "read_mean_us", "read_lat_us", "read_p99_us",  "write_mean_us", "write_lat_us",      "write_p99_us"};

/// The column of that name, if the row's cell in it is not blank.
std::optional<std::size_t> filled(const Table& table, const Table::Row& row, std::string_view name) {
  const std::optional<std::size_t> column = table.find(name);
  return column && !is_missing(row.cells[*column]) ? column : std::nullopt;
}

/// 0 for a blank cell.
double figure_in(const Table& table, const Table::Row& row, std::string_view name, double most) {
  const std::optional<std::size_t> column = filled(table, row, name);
  const double value = column ? table.number(row, *column) : 0;
  if (value < 0 || value > most) table.fail(row, *column, fmt::format("this must be from 0 to {:g}", most));
  return value;
}

/// The value of the column `device` that marks the rows to take.
std::string device_to_take(const Table& table, std::size_t column, const DriveSheet& drive,
                           const TableDefaults& defaults) {
  std::set<std::string> found;
  for (const Table::Row& row : table.rows) found.insert(to_lower(row.cells[column]));
  const std::string wanted = to_lower(defaults.device.value_or(drive.kind == DriveKind::hdd ? "hdd" : "ssd"));
  if (found.contains(wanted)) return wanted;
  const std::vector<std::string> names(found.begin(), found.end());
  if (defaults.device) throw InputError({table.file}, unknown_name("device", wanted, names));
  const bool other_kind = names.front() == "hdd" || names.front() == "ssd";
  if (names.size() == 1 && !other_kind) return names.front();
  throw InputError({table.file}, fmt::format("no row is for {}: give another --base, or choose among {} with --device",
                                             quoted(wanted), printable(join(names, ", "))));
}

Node options_of_row(const Table& table, const Table::Row& row, const TableDefaults& defaults) {
  const Location where{table.file, row.line};
  Node options = Node::map(where);
  const auto set = [&](const std::string& key, std::string text) {
    options.set(key, Node::scalar(std::move(text), where));
  };
  const auto cell = [&](const char* name) { return filled(table, row, name); };
  for (const char* key : {"rw", "bs", "size"}) {
    if (const auto column = cell(key)) set(key, row.cells[*column]);
  }
  for (const char* key : {"percentage_random", "rwmixread", "rwmixwrite", "iodepth", "numjobs"}) {
    if (const auto column = cell(key)) set(key, fmt::format("{}", table.number(row, *column)));
  }
  if (const auto column = cell("bs_kib")) set("bs", fmt::format("{}k", table.number(row, *column)));
  if (options.find("bs") == nullptr) throw InputError(where, "the request size is missing: give a column bs_kib or bs");
  if (options.find("rw") == nullptr) {
    if (!cell("rwmixread") && !cell("rwmixwrite")) throw InputError(where, "give a column rw, rwmixread or rwmixwrite");
    set("rw", "randrw");
  }
  if (options.find("size") == nullptr) {
    if (!defaults.size) warn(fmt::format("{} has no column 'size': taking 200m; give another with --size", table.file));
    options.set("size", defaults.size.value_or(Node::scalar("200m", where)));
  }
  return options;
}

Node drive_keys_of_row(const Table& table, const Table::Row& row, const DriveSheet& drive) {
  Node keys = Node::map({table.file, row.line});
  for (const char* key : {"state", "power_state"}) {
    const std::optional<std::size_t> column = filled(table, row, key);
    if (!column) continue;
    if (drive.kind == DriveKind::hdd) table.fail(row, *column, "only an SSD has this: leave it blank");
    const std::string text = key[0] == 'p' ? fmt::format("{}", figure_in(table, row, key, 31)) : row.cells[*column];
    keys.set(key, Node::scalar(text, keys.where));
  }
  return keys;
}

/// Makes the requests of `options` arrive as a Poisson stream, at `iops` over all its clones and both directions.
void offer_load(Node& options, double iops, double read_share) {
  const Node* clones = options.find("numjobs");
  const double each = iops / (clones != nullptr ? Value<double>::read(*clones) : 1);
  options.set("rate_iops",
              Node::scalar(fmt::format("{},{}", each * read_share, each * (1 - read_share)), options.where));
  options.set("rate_process", Node::scalar("poisson", options.where));
  if (options.find("iodepth") == nullptr) options.set("iodepth", Node::scalar("4096", options.where));
}

double read_share_of(const Node& options, const DriveSheet& drive) {
  FioMeasurement plain;
  add_measured_job(plain, options, drive);
  return plain.jobs[0].workload->facts({.volume_size = drive.capacity, .random = Random()}).declared->read_share;
}

/// A job that keeps its queue full has IOPS times mean latency requests outstanding.
void check_littles_law(const FioMeasurement& m, const Location& where) {
  const auto lacks_mean = [](const fio::FioDirection& side) {
    return side.iops > 0 && side.mean_latency == Duration();
  };
  if (!m.has_iops || m.offered_iops > 0 || lacks_mean(m.read) || lacks_mean(m.write)) return;
  const double outstanding =
      m.read.iops * to_seconds(m.read.mean_latency) + m.write.iops * to_seconds(m.write.mean_latency);
  if (outstanding > 0.4 * m.depth && outstanding < 2.5 * m.depth) return;
  throw InputError(
      where,
      fmt::format("these IOPS and mean latencies make {:.3g} requests outstanding, and iodepth times numjobs is {}. "
                  "Latencies are in microseconds; a synchronous engine has depth 1; a paced job needs offered_iops",
                  outstanding, m.depth));
}

FioMeasurement measurement_of_row(const Table& table, const Table::Row& row, const DriveSheet& drive,
                                  const TableDefaults& defaults) {
  const auto rate = [&](const char* name) {
    const std::optional<std::size_t> column = filled(table, row, name);
    const double iops = column ? table.number(row, *column) : 0;
    if (column && (iops < 1e-3 || iops > 1e9)) table.fail(row, *column, "IOPS must be from 0.001 to 1e9");
    return iops;
  };
  FioMeasurement measurement{.has_iops = false,
                             .power = Watts(figure_in(table, row, "watts", 200)),
                             .drive_keys = drive_keys_of_row(table, row, drive)};
  if (const auto watts = filled(table, row, "watts"); watts && measurement.power == Watts())
    table.fail(row, *watts, "a drive draws more than 0 W: leave the cell blank if it was not metered");
  const auto is_zero = [&](const char* name) {
    const std::optional<std::size_t> column = filled(table, row, name);
    return column && table.number(row, *column) == 0;
  };
  const std::optional<std::size_t> rw = filled(table, row, "rw");
  if ((rw && equal_ignoring_case(row.cells[*rw], "idle")) ||
      (measurement.power > Watts() && (is_zero("iops") || is_zero("offered_iops")))) {
    measurement.label = "idle";
    return measurement;
  }

  Node options = options_of_row(table, row, defaults);
  const double reads = read_share_of(options, drive);
  measurement.offered_iops = rate("offered_iops");
  if (measurement.offered_iops > 0) offer_load(options, measurement.offered_iops, reads);
  add_measured_job(measurement, options, drive);
  if (measurement.offered_iops > 0) measurement.label += fmt::format(" offered_iops={:g}", measurement.offered_iops);
  for (const Node& key : measurement.drive_keys.items) measurement.label += fmt::format(" {}={}", key.key, key.text);

  double iops = rate("iops");
  measurement.has_iops = iops > 0;
  if (iops > 1.1 * measurement.offered_iops && measurement.offered_iops > 0)
    table.fail(row, table.column("iops"), "this is more than offered_iops, which counts all jobs and both directions");
  if (iops == 0)
    iops = measurement.offered_iops > 0 ? measurement.offered_iops : rated_iops(measurement, reads > 0, drive);
  const auto latency = [&](const std::string& name) { return from_seconds(figure_in(table, row, name, 1e9) / 1e6); };
  const auto direction = [&](const std::string& name, double share) {
    return fio::FioDirection{iops * share, Bandwidth(iops * share * measurement.mean_size),
                             latency(name + (filled(table, row, name + "_mean_us") ? "_mean_us" : "_lat_us")),
                             latency(name + "_p99_us")};
  };
  measurement.read = direction("read", reads);
  measurement.write = direction("write", 1 - reads);
  check_littles_law(measurement, options.where);
  return measurement;
}

}  // namespace

std::vector<FioMeasurement> measurements_in_table(const Table& table, const DriveSheet& drive,
                                                  const TableDefaults& defaults) {
  if (!table.find("watts") && !table.find("offered_iops") && !table.find("read_mean_us") &&
      !table.find("write_mean_us"))
    table.column("iops");
  warn_of_other_columns(table, measurement_columns);
  const std::optional<std::size_t> device = table.find("device");
  const std::string wanted = device ? device_to_take(table, *device, drive, defaults) : "";
  RowsLeftOut other_devices(table, fmt::format("the device is not {}", quoted(wanted)));
  RowsLeftOut blank(table, "no IOPS, latency or watts were measured");
  RowsLeftOut asleep(table, "idle in a lower power state, which is for sleep_power to give");
  RowsLeftOut unmetered(table, "a lower power state is fitted from watts, and they are blank");
  std::vector<FioMeasurement> measurements;
  for (const Table::Row& row : table.rows) {
    if (device && !equal_ignoring_case(row.cells[*device], wanted)) {
      other_devices.add(row);
      continue;
    }
    FioMeasurement measurement = measurement_of_row(table, row, drive, defaults);
    if (!measurement.has_iops && !measurement.has_latency() && measurement.power == Watts()) {
      blank.add(row);
    } else if (measurement.power_state() > 0 && measurement.idle()) {
      asleep.add(row);
    } else if (measurement.power_state() > 0 && measurement.power == Watts()) {
      unmetered.add(row);
    } else {
      measurements.push_back(std::move(measurement));
    }
  }
  for (const RowsLeftOut* rows : {&other_devices, &blank, &asleep, &unmetered}) rows->warn();
  return measurements;
}

}  // namespace iowatt::calibration

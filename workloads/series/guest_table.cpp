#include "workloads/series/guest_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <unordered_map>

#include "core/limits.h"
#include "core/strings.h"
#include "workloads/series/cloud_layouts.h"
#include "workloads/series/header_units.h"
#include "workloads/series/time_column.h"
#include "workloads/series/timed_table.h"

namespace iowatt::series {
namespace {

enum GuestRole : std::size_t { its_id, its_start, its_end, its_lifetime, its_cores, its_memory, its_load, guest_roles };
const std::vector<std::string> guest_role_names = {"id", "start", "end", "lifetime", "cores", "memory", "cpu"};

enum class GuestFormat { detect, table, azure, alibaba };

struct GuestTableSpec {
  std::string file;
  GuestFormat format = GuestFormat::detect;
  std::array<std::string, guest_roles> columns;
  std::optional<Duration> time_unit;
  std::optional<Bytes> memory_unit;
  Dating dating;
  Duration from;
  std::optional<Duration> to;
  std::uint32_t take_every = 1;
};

void read_guest_columns(GuestTableSpec& spec, const Node& node) {
  if (!node.is_map()) node.fail("'columns' needs a map, such as {id: vm, start: created}");
  for (const Node& item : node.items) {
    const auto role = std::ranges::find(guest_role_names, to_lower(item.key));
    if (role == guest_role_names.end()) item.fail(unknown_name("role of a column", item.key, guest_role_names));
    spec.columns[static_cast<std::size_t>(role - guest_role_names.begin())] = item.as_text();
  }
}

void read_memory_unit(GuestTableSpec& spec, const Node& node) {
  const std::string& text = node.as_text();
  spec.memory_unit = parse_bytes(text.find_first_of("0123456789") == 0 ? text : "1" + text);
  if (spec.memory_unit == Bytes()) node.fail("the unit of memory must be above 0");
}

const Params<GuestTableSpec>& guest_table_spec_params() {
  using S = GuestTableSpec;
  static const auto params =
      Params<S>()
          .custom("table", "text", "A table with a row for each guest",
                  [](S& spec, const Node& node) { spec.file = node.as_path(); })
          .required()
          .choice("format", &S::format, "The layout of the file", {"auto", "table", "azure", "alibaba-2018"})
          .custom("columns", "map",
                  "The columns, by name or number, that hold id, start, end, lifetime, cores, memory and cpu (its mean "
                  "load in percent). Default: those so named, but for cpu",
                  read_guest_columns)
          .custom("time_unit", "text", "The unit of times that are numbers: s, ms, h...",
                  [](S& spec, const Node& node) { spec.time_unit = parse_time_unit(node.as_text()); })
          .custom("memory_unit", "text", "The unit of memory that is a bare number: GiB, MB, 3.84GiB...",
                  read_memory_unit)
          .include(&S::dating, dating_params())
          .add("from", &S::from, "Start this far into the table, with the guests that are alive then")
          .add("to", &S::to, "Leave out the guests that arrive from this time of the table on", positive)
          .add("take_every", &S::take_every, "Take one guest of this many, to thin a large table", at_least(1));
  return params;
}

/// Where a table has what, and how it writes it.
struct GuestLayout {
  std::array<std::optional<std::size_t>, guest_roles> at;
  std::optional<Bytes> memory_unit;
  double units_a_core = 1;
  bool has_buckets = false;           ///< Azure's largest sizes are ">24" cores and ">64" GB.
  std::optional<std::size_t> status;  ///< Each row is an event, so that ids come again.
};

GuestLayout published_layout(const Table& head, const GuestTableSpec& spec, CloudTable kind) {
  if (kind == CloudTable::azure_vms && head.columns.size() == 11)
    return {.at = {0, 3, 4, std::nullopt, 9, 10, 6}, .memory_unit = 1_GiB, .has_buckets = true};
  const bool machines = kind == CloudTable::alibaba_machines;
  if (!machines && (kind != CloudTable::alibaba_containers || head.columns.size() != 8))
    throw InputError({head.file}, "this lacks the columns of the format's table of guests");
  if (!spec.memory_unit) {
    warn(
        fmt::format("{}: its memory is in hundredths of a machine, which is taken to have 384GiB; 'memory_unit' gives "
                    "another hundredth",
                    printable(head.file)));
  }
  const Bytes hundredth = 384_GiB / 100;
  if (machines) return {.at = {0, 1, std::nullopt, std::nullopt, 4, 5}, .memory_unit = hundredth, .status = 6};
  return {.at = {0, 2, std::nullopt, std::nullopt, 5, 7}, .memory_unit = hundredth, .units_a_core = 100, .status = 4};
}

/// A column that is named for a role, with or without a unit after the name: start_ms, memory [GiB].
std::optional<std::size_t> column_for_role(const Table& head, const std::string& role) {
  if (const auto exact = head.find(role)) return exact;
  for (std::size_t i = 0; i < head.columns.size(); ++i) {
    const std::string& name = head.columns[i];
    const bool has_unit = role == "memory" ? memory_unit_of(name).has_value() : time_unit_of(name).has_value();
    const std::string_view bare = std::string_view(name).substr(0, name.find_last_not_of(" ])") + 1);
    if (has_unit && role != "id" && column_key(bare.substr(0, bare.find_last_of(" _[("))) == role) return i;
  }
  return std::nullopt;
}

GuestLayout layout_of(const Table& head, const GuestTableSpec& spec) {
  const bool names_columns = spec.columns != decltype(spec.columns){};
  std::optional<CloudTable> kind = spec.format == GuestFormat::table ? std::nullopt : cloud_table_of(head);
  if (spec.format == GuestFormat::azure) kind = CloudTable::azure_vms;
  if (spec.format == GuestFormat::alibaba && !kind) kind = CloudTable::alibaba_containers;
  GuestLayout layout = kind ? published_layout(head, spec, *kind) : GuestLayout();
  for (std::size_t role = 0; role < guest_roles; ++role) {
    if (!spec.columns[role].empty()) {
      layout.at[role] = head.column(spec.columns[role]);
    } else if (!kind && role != its_load) {
      layout.at[role] = column_for_role(head, guest_role_names[role]);
    }
  }
  if (!layout.at[its_start] && !names_columns) head.column("start");
  if (layout.at[its_memory] && !kind) layout.memory_unit = memory_unit_of(head.columns[*layout.at[its_memory]]);
  if (spec.memory_unit) layout.memory_unit = spec.memory_unit;
  for (std::size_t i = 0; i < head.columns.size() && !kind; ++i) {
    if (std::ranges::count(layout.at, i) > 0) continue;
    warn(fmt::format("{}: the column {} is not used; arrivals take id, start, end, lifetime, cores and memory",
                     printable(head.file), quoted(head.columns[i])));
  }
  return layout;
}

class GuestTableReader {
public:
  GuestTableReader(LineReader& lines, const GuestTableSpec& spec)
      : spec_(spec), row_(lines), layout_(layout_of(row_.head(), spec)) {
    for (const GuestRole role : {its_start, its_end, its_lifetime}) {
      if (layout_.at[role]) times_[role].emplace(row_.head(), *layout_.at[role], spec.time_unit, spec.dating);
    }
    // An end is written as the start is, though the first rows may have none.
    if (times_[its_start] && times_[its_end] && times_[its_start]->dated() && !times_[its_end]->dated())
      times_[its_end] = times_[its_start]->moved_to(*layout_.at[its_end]);
  }

  GuestTable read() && {
    table_.dated = times_[its_start] && times_[its_start]->dated();
    for (std::uint64_t count = 0; row_.next();) {
      if (!takes_row(count)) continue;
      table_.rows.push_back(arrival());
      if (table_.rows.size() > 5 * limits::guests) fail_as_too_many();
    }
    cut_to_window();
    return std::move(table_);
  }

private:
  static constexpr std::size_t left_out = ~std::size_t{0};

  bool given(GuestRole role) const { return layout_.at[role] && !is_missing(row_.cell(*layout_.at[role])); }
  [[noreturn]] void fail(GuestRole role, const std::string& cause) const { row_.fail(*layout_.at[role], cause); }
  [[noreturn]] void fail_as_too_many() const {
    throw InputError({row_.head().file}, fmt::format("the table is over the limit of {} guests: thin it with "
                                                     "'take_every', 'from' or 'to'",
                                                     limits::guests));
  }

  /// Whether the row is a further guest, and one that is not thinned out. `count` is of those so far.
  bool takes_row(std::uint64_t& count) {
    if (!layout_.at[its_id]) return count++ % spec_.take_every == 0;
    const std::string id(row_.cell(*layout_.at[its_id]));
    if (id.empty()) fail(its_id, "the id is missing");
    if (id.size() > limits::name_bytes)
      fail(its_id, fmt::format("it is over the limit of {} bytes", limits::name_bytes));
    if (row_of_.size() > 5 * limits::guests) fail_as_too_many();
    const auto [known, is_new] = row_of_.try_emplace(id, count % spec_.take_every == 0 ? table_.rows.size() : left_out);
    if (is_new) return count++ % spec_.take_every == 0;
    if (!layout_.status) fail(its_id, fmt::format("{} is in the table twice, and a guest has one row", quoted(id)));
    if (known->second == left_out) return false;
    Arrival& guest = table_.rows[known->second];
    const Duration time = times_[its_start]->read(row_);
    if (time < guest.start) fail(its_start, "it is before the first row of this id");
    guest.lifetime = equal_ignoring_case(row_.cell(*layout_.status), "stopped")
                         ? std::min(guest.lifetime, time - guest.start)
                         : never;
    return false;
  }

  /// Azure's own notebook takes 30 cores and 70 GB for the largest.
  double amount(GuestRole role) const {
    const std::string_view cell = row_.cell(*layout_.at[role]);
    if (layout_.has_buckets && cell == (role == its_cores ? ">24" : ">64")) return role == its_cores ? 30 : 70;
    const double value = row_.number(*layout_.at[role]);
    if (value < 0) fail(role, "it is negative");
    return value;
  }

  Bytes memory() const {
    std::string text(row_.cell(*layout_.at[its_memory]));
    if (layout_.memory_unit && std::isalpha(static_cast<unsigned char>(text.back())) == 0) {
      const double bytes = amount(its_memory) * static_cast<double>(layout_.memory_unit->value);
      if (bytes > 0x1p50) fail(its_memory, "it is over the limit of 1PiB");
      return Bytes(static_cast<std::uint64_t>(std::llround(bytes)));
    }
    if (row_.head().separator != ',') std::ranges::replace(text, ',', '.');
    try {
      return parse_bytes(text);
    } catch (const InputError& error) {
      fail(its_memory, error.what() + std::string(looks_numeric(text) ? "; or give the table's 'memory_unit'" : ""));
    }
  }

  Arrival arrival() const {
    Arrival guest{times_[its_start] ? times_[its_start]->read(row_) : Duration()};
    if (given(its_lifetime)) guest.lifetime = times_[its_lifetime]->read(row_);
    if (given(its_end)) guest.lifetime = times_[its_end]->read(row_, guest.start - 1_ns) - guest.start;
    if (guest.lifetime < Duration()) fail(given(its_end) ? its_end : its_lifetime, "it is before the start");
    if (given(its_cores)) guest.cores = amount(its_cores) / layout_.units_a_core;
    if (guest.cores == 0 || guest.cores > 65'536) fail(its_cores, "a guest needs more than 0 cores, and 65536 at most");
    if (given(its_memory)) guest.memory = memory();
    if (given(its_load)) guest.load = std::min(1.0, amount(its_load) / 100);
    if (layout_.at[its_id]) guest.id = row_.cell(*layout_.at[its_id]);
    return guest;
  }

  /// A guest that is alive at the start of the run arrives then.
  void cut_to_window() {
    std::vector<Arrival>& rows = table_.rows;
    if (rows.empty()) throw InputError({row_.head().file}, "there are no rows of data");
    const Duration earliest = std::ranges::min(rows, {}, &Arrival::start).start;
    const Duration zero = !table_.dated ? Duration() : spec_.dating.start_date.value_or(earliest);
    if (earliest > zero + 86'400_s * 30 && table_.dated) spec_.dating.origin(row_.head().file, earliest, never);
    const Duration origin = table_.origin = std::min(never, zero + spec_.from);
    std::erase_if(rows, [&](const Arrival& guest) {
      const bool gone = guest.start < origin && guest.lifetime <= origin - guest.start;
      return gone || (spec_.to && guest.start - zero >= *spec_.to);
    });
    for (Arrival& guest : rows) {
      if (guest.start < origin && guest.lifetime != never) guest.lifetime -= origin - guest.start;
      guest.start = std::max(guest.start, origin) - origin;
    }
    if (rows.empty())
      throw InputError({row_.head().file}, "no guest is alive between the run's start, or 'from', and 'to'");
    if (rows.size() > limits::guests) fail_as_too_many();
  }

  const GuestTableSpec& spec_;
  RowReader row_;
  GuestLayout layout_;
  std::array<std::optional<TimeColumn>, guest_roles> times_;
  std::unordered_map<std::string, std::size_t> row_of_;
  GuestTable table_;
};

}  // namespace

GuestTable load_guest_table(const Node& node) {
  const GuestTableSpec spec = node.is_map() ? guest_table_spec_params().read(node) : GuestTableSpec{node.as_path()};
  if (spec.to && *spec.to <= spec.from) node.fail("'to' must be later than 'from'");
  std::optional<GuestTable> table;
  for_each_member(spec.file, [&](const std::string& name, ByteSource& bytes) {
    if (table) throw InputError({spec.file}, "this is an archive of several files, and one table is needed");
    LineReader lines(name, bytes);
    table = GuestTableReader(lines, spec).read();
  });
  table->file = spec.file;
  return std::move(*table);
}

const ParamTable& guest_table_params() { return guest_table_spec_params(); }

}  // namespace iowatt::series

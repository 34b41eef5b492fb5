#include <algorithm>
#include <cmath>

#include "core/strings.h"
#include "workloads/trace/formats/column_header.h"

namespace iowatt::trace {

/// A published format with a request a row.
struct ColumnFormat {
  /// A letter for each column: time, op, offset (a), size, volume, host, level, or - for one that is not read.
  std::string_view roles;
  std::string_view header;  ///< The publisher's names for them, as column_key gives them.
  Duration time_unit;
  Bytes offset_unit = 1_B;
  Bytes size_unit = 1_B;
  OpCode op_code = OpCode::words;
  bool whole_seconds = false;
  bool ragged = false;
  /// Tells it from others whose rows look the same.
  bool (*plausible)(const ColumnSample& sample, const ColumnLayout& layout) = nullptr;
};

namespace {

/// The numbers in a column, in the rows that have one there.
std::vector<double> sampled_numbers(const ColumnSample& sample, std::size_t column) {
  std::vector<double> numbers;
  for (const auto& row : sample.rows) {
    const DecimalMark mark =
        column < row.size() && row[column].find(',') != std::string::npos ? DecimalMark::comma : DecimalMark::point;
    if (const auto number = column < row.size() ? parse_decimal(row[column], mark) : std::nullopt)
      numbers.push_back(*number);
  }
  return numbers;
}

bool mostly_within(const ColumnSample& sample, std::size_t column, double low, double high) {
  const auto inside = [&](double number) { return number >= low && number <= high; };
  return 2 * static_cast<std::size_t>(std::ranges::count_if(sampled_numbers(sample, column), inside)) >
         sample.rows.size();
}

bool holds_whole_numbers(const ColumnSample& sample, std::size_t column) {
  return std::ranges::all_of(sampled_numbers(sample, column), [](double x) { return x == std::floor(x); });
}

/// "12.0" is a time with a fraction, unless a tool has written every number so.
bool has_time_fractions(const ColumnSample& sample, const ColumnLayout& layout) {
  const auto has_mark = [&](Role role) {
    return std::ranges::any_of(sample.rows, [column = layout[role]](const auto& row) {
      return column < row.size() &&
             std::ranges::count_if(row[column], [](char c) { return c == '.' || c == ','; }) == 1;
    });
  };
  return has_mark(Role::time) && !(has_mark(Role::offset) && holds_whole_numbers(sample, layout[Role::time]));
}

bool has_disksim_shape(const ColumnSample& sample, const ColumnLayout& layout) {
  const bool unix_seconds = sample.separator != ' ' && mostly_within(sample, layout[Role::time], 1e9, 4e9) &&
                            mostly_within(sample, layout[Role::size], 0, 1);
  return !unix_seconds && mostly_within(sample, layout[Role::volume], 0, 65'535) &&
         mostly_within(sample, layout[Role::size], 1, 1 << 21) && !mostly_within(sample, layout[Role::op], 256, 1e30);
}

/// Whole numbers are MQSim's nanoseconds, unless they lie too close together to be sure of that.
bool could_be_disksim(const ColumnSample& sample, const ColumnLayout& layout) {
  if (!has_disksim_shape(sample, layout)) return false;
  const std::vector<double> times = sampled_numbers(sample, layout[Role::time]);
  const double span = times.empty() ? 0 : std::ranges::max(times) - std::ranges::min(times);
  return has_time_fractions(sample, layout) || (span > 0 && span < 500 * static_cast<double>(times.size() - 1));
}

bool could_be_mqsim(const ColumnSample& sample, const ColumnLayout& layout) {
  return has_disksim_shape(sample, layout) && !has_time_fractions(sample, layout);
}

bool could_be_tencent(const ColumnSample& sample, const ColumnLayout& layout) {
  return holds_whole_numbers(sample, layout[Role::time]) && mostly_within(sample, layout[Role::op], 0, 1);
}

bool could_be_cloudphysics(const ColumnSample& sample, const ColumnLayout& layout) {
  const auto transfers = [&](const std::vector<std::string>& row) {
    const std::string code = layout[Role::op] < row.size() ? to_lower(row[layout[Role::op]]) : "";
    return code.ends_with("28") || code.ends_with("2a") || code.ends_with("88") || code.ends_with("8a");
  };
  return mostly_within(sample, 0, 1, 2) &&
         2 * static_cast<std::size_t>(std::ranges::count_if(sample.rows, transfers)) > sample.rows.size();
}

bool has_lettered_ops(const ColumnSample& sample, const ColumnLayout& layout) {
  return std::ranges::any_of(
      sample.rows, [&](const auto& row) { return layout[Role::op] < row.size() && !row[layout[Role::op]].empty(); });
}

bool has_numbered_volumes(const ColumnSample& sample, const ColumnLayout& layout) {
  return mostly_within(sample, layout[Role::volume], 0, 1e9) && holds_whole_numbers(sample, layout[Role::volume]);
}

constexpr ColumnFormat msr_columns{"thvoas-", "timestamp,hostname,disknumber,type,offset,size,responsetime", 100_ns};
constexpr ColumnFormat alibaba_columns{.roles = "voast",
                                       .header = "deviceid,opcode,offset,length,timestamp",
                                       .time_unit = 1_us,
                                       .plausible = has_numbered_volumes};
constexpr ColumnFormat tencent_columns{
    "tasov",         "timestamp,offset,size,iotype,volumeid", 1_s, 512_B, 512_B, OpCode::zero_reads, true, false,
    could_be_tencent};
constexpr ColumnFormat spc_columns{"vasot",
                                   "asu,lba,size,opcode,timestamp",
                                   1_s,
                                   512_B,
                                   1_B,
                                   OpCode::words,
                                   false,
                                   true,
                                   [](const ColumnSample& sample, const ColumnLayout& layout) {
                                     return has_numbered_volumes(sample, layout) &&
                                            !mostly_within(sample, layout[Role::op], 0, 1e30);
                                   }};
constexpr ColumnFormat systor_columns{
    "t-ovas",        "timestamp,response,iotype,lun,offset,size", 1_s, 1_B, 1_B, OpCode::words_or_blank, false, false,
    has_lettered_ops};
constexpr ColumnFormat cloudphysics_columns{"-tosa", "version,time,op,size,lbn", 1_s, 512_B, 1_B, OpCode::scsi, true,
                                            false,   could_be_cloudphysics};
constexpr ColumnFormat disksim_columns{"tvaso",         "time,device,sector,count,flags", 1_ms,  512_B,
                                       512_B,           OpCode::bit_zero_reads,           false, false,
                                       could_be_disksim};
constexpr ColumnFormat mqsim_columns{"tvaso",       "time,device,sector,count,flags", 1_ns,  512_B,
                                     512_B,         OpCode::bit_zero_reads,           false, false,
                                     could_be_mqsim};
constexpr ColumnFormat iotracer_columns{.roles = "toasl--",
                                        .header = "time,type,address,size,level,task,tgid",
                                        .time_unit = 1_s,
                                        .offset_unit = 512_B,
                                        .ragged = true};
constexpr ColumnFormat iotracer_table_columns{
    "tvoasl", "timestampmilliseconds,containerid,accesstype,address,accesseddatasizebytes,accesslevel", 1_ms, 512_B};

struct MatchedLayout {
  ColumnLayout layout;
  bool by_header = false;
  bool header_differs = false;  ///< It names a column, or a unit, as the format does not.
};

MatchedLayout match_layout(const ColumnFormat& format, const ColumnSample& sample, const ReadOptions& options) {
  const std::vector<std::string> names = split(format.header, ',');
  std::vector<std::string> keys;
  for (const std::string& name : sample.header) keys.push_back(column_key(name));
  MatchedLayout match{.by_header = true};
  for (std::size_t i = 0; i < names.size(); ++i)
    match.by_header &= format.roles[i] == '-' || std::ranges::count(keys, names[i]) == 1;

  ColumnLayout& layout = match.layout;
  layout = {.separator = sample.separator,
            .width = format.roles.size(),
            .ragged = format.ragged,
            .time_unit = format.time_unit,
            .whole_seconds = format.whole_seconds,
            .offset_unit = format.offset_unit,
            .size_unit = format.size_unit,
            .op_code = format.op_code};
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto column =
        match.by_header ? static_cast<std::size_t>(std::ranges::find(keys, names[i]) - keys.begin()) : i;
    const std::size_t role = std::string_view("toasv").find(format.roles[i]);
    if (role < role_count) layout.at[role] = column;
    if (format.roles[i] == 'h') layout.host = column;
    if (format.roles[i] == 'l') layout.level = column;
    if (match.by_header || role >= role_count || keys.size() < names.size()) continue;
    const Role named = role_of_column(sample.header[i]);
    const Bytes unit = format.roles[i] == 'a' ? format.offset_unit : format.size_unit;
    match.header_differs |= named != Role::other && named != static_cast<Role>(role);
    match.header_differs |= named == Role::time &&
                            time_unit_of(sample.header[i]).value_or(format.time_unit.value) != format.time_unit.value;
    match.header_differs |=
        (named == Role::offset || named == Role::size) && size_unit_of_column(sample.header[i]).value_or(unit) != unit;
  }
  // Columns that are not read may be missing from every row, and a header may name more.
  const std::size_t width = sample.width();
  if (match.by_header) layout.width = std::max(width, layout.needed());
  if (width >= layout.needed() && width < layout.width) layout.width = width;
  layout.mark = sample.mark_of(layout[Role::time]);
  layout.override_units(options);
  return match;
}

FormatFit fit_column_format(const ColumnFormat& format, const ColumnSample& sample, const ReadOptions& options) {
  const MatchedLayout match = match_layout(format, sample, options);
  const bool shares_header = format.op_code == OpCode::bit_zero_reads;
  if (match.header_differs || (!match.layout.ragged && !match.by_header && sample.width() != match.layout.width))
    return {};
  if ((!match.by_header || shares_header) && format.plausible != nullptr && !format.plausible(sample, match.layout))
    return {};
  // Once the unit is given, DiskSim and MQSim are one format.
  if (&format == &disksim_columns && options.time_unit && !has_time_fractions(sample, match.layout)) return {};
  const std::size_t sound = sample.count_sound(match.layout, options);
  if (match.by_header) return {FormatFit::Proof::header, sound};
  return {sound > 0 ? FormatFit::Proof::rows : FormatFit::Proof::none, sound};
}

/// iotracer has two forms.
const ColumnFormat& form_of(const TraceFormat& format, const ColumnSample& sample, const ReadOptions& options) {
  const bool second =
      format.columns == &iotracer_columns &&
      fit_column_format(iotracer_table_columns, sample, options) > fit_column_format(iotracer_columns, sample, options);
  return second ? iotracer_table_columns : *format.columns;
}

TraceFormat column_format(std::string_view name, std::string_view description, const ColumnFormat& columns) {
  return {name, description,
          [](const TraceFormat& format, const ColumnSample& sample, SampleLines, const ReadOptions& options) {
            return fit_column_format(form_of(format, sample, options), sample, options);
          },
          [](const TraceFormat& format, LineReader& lines, TraceScan& scan) {
            const ColumnSample sample = cut_sample(lines.sample(format_sample_lines));
            read_column_rows(match_layout(form_of(format, sample, scan.options()), sample, scan.options()).layout,
                             lines, scan);
          },
          &columns};
}

}  // namespace

std::span<const TraceFormat> column_formats() {
  static const TraceFormat formats[] = {
      column_format("msr", "MSR Cambridge: Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime", msr_columns),
      column_format("alibaba", "Alibaba 2020: device_id,opcode,offset,length,timestamp", alibaba_columns),
      column_format("tencent", "Tencent CBS: Timestamp,Offset,Size,IOType,VolumeID", tencent_columns),
      column_format("spc", "SPC (UMass): ASU,LBA,Size,Opcode,Timestamp", spc_columns),
      column_format("systor", "SYSTOR '17: Timestamp,Response,IOType,LUN,Offset,Size", systor_columns),
      column_format("cloudphysics", "CloudPhysics: version,time,op,size,lbn", cloudphysics_columns),
      column_format("disksim", "DiskSim: time device sector count flags, in milliseconds", disksim_columns),
      column_format("mqsim", "MQSim: the same, in whole nanoseconds", mqsim_columns),
      column_format("iotracer", "iotracer: time;type;address;bytes;level;task;tgid, or its table by container",
                    iotracer_columns)};
  return formats;
}

}  // namespace iowatt::trace

#include <fmt/core.h>

#include <algorithm>

#include "core/limits.h"
#include "core/strings.h"
#include "workloads/trace/formats/column_header.h"

namespace iowatt::trace {
namespace {

struct IntervalColumn {
  std::string_view name;
  double most;
};
constexpr std::array<IntervalColumn, 5> interval_columns = {
    {{"amount", 1e15}, {"read share", 1}, {"sequential share", 1}, {"size", limits::request_bytes}, {"rate", 1e9}}};

std::array<double, 5> parse_interval_row(const std::vector<std::string>& fields, DecimalMark mark) {
  if (fields.size() < 5 || std::any_of(fields.begin() + 5, fields.end(), [](const auto& f) { return !f.empty(); })) {
    throw InputError(fmt::format("the row has {} fields, and needs 5", fields.size()));
  }
  std::array<double, 5> values{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool percent = interval_columns[i].most == 1 && fields[i].ends_with('%');
    const auto value = parse_decimal(trim(fields[i].substr(0, fields[i].size() - (percent ? 1 : 0))), mark);
    values[i] = value.value_or(-1) / (percent ? 100 : 1);
    if (values[i] >= 0 && values[i] <= interval_columns[i].most) continue;
    throw InputError(fmt::format("field '{}': {} is not a number from 0 to {:g}", interval_columns[i].name,
                                 quoted(fields[i]), interval_columns[i].most));
  }
  if (values[3] < 1 && values[0] > 0 && values[4] > 0) throw InputError("field 'size': a request has at least 1 byte");
  return values;
}

DecimalMark interval_decimal_mark(const ColumnSample& sample) {
  for (std::size_t column = 0; column < interval_columns.size(); ++column) {
    if (const DecimalMark mark = sample.mark_of(column); mark != DecimalMark::unknown) return mark;
  }
  return DecimalMark::unknown;
}

FormatFit fit_intervals(const TraceFormat&, const ColumnSample& sample, SampleLines, const ReadOptions&) {
  if (sample.width() != 5) return {};
  const DecimalMark mark = interval_decimal_mark(sample);
  std::size_t sound = 0;
  bool sized = false;
  for (std::size_t i = 0; i < sample.rows.size() && (i < 8 || sound > 0); ++i) {
    try {
      const auto values = parse_interval_row(sample.rows[i], mark);
      sized |= values[3] >= 512 || values[1] != static_cast<int>(values[1]) || values[2] != static_cast<int>(values[2]);
      ++sound;
    } catch (const InputError&) {
      continue;
    }
  }
  if (sound == 0) return {};
  return {sized && 2 * sound > sample.rows.size() ? FormatFit::Proof::shape : FormatFit::Proof::rows, sound};
}

void read_intervals(const TraceFormat&, LineReader& lines, TraceScan& scan) {
  const ColumnSample sample = cut_sample(lines.sample(format_sample_lines));
  const DecimalMark mark = interval_decimal_mark(sample);
  const Duration interval = scan.options().interval;
  std::vector<RateInterval> rows;
  std::vector<std::string> fields;
  Duration start;
  for (std::string_view line; lines.next(line);) {
    if (is_blank_or_comment(line)) continue;
    split_fields(line, sample.separator, fields);
    if (is_title_row(fields) && (start.value == 0 || fields == sample.header)) continue;
    if (start > 1'000'000'000_s) throw InputError(lines.where(), "the rows span over the limit of 30 years");
    try {
      const auto [mebibytes, read_share, sequential_share, size, rate] = parse_interval_row(fields, mark);
      const bool idle = mebibytes == 0 || rate == 0;
      const Duration busy = idle ? Duration() : std::min(interval, from_seconds(mebibytes * (1 << 20) / (size * rate)));
      if (busy.value > 0) rows.push_back({start, start + busy, {rate, read_share, sequential_share, size, size}});
    } catch (const InputError& error) {
      scan.bad_row(lines.where(), error.what());
    }
    start += interval;
  }
  if (start.value == 0) return;
  scan.add_intervals({{"0", false, std::move(rows)}}, start);
}

}  // namespace

TraceFormat interval_format() {
  return {"interval", "Ouarnoughi et al.: MiB,read share,sequential share,size,rate, a row per 300 s", fit_intervals,
          read_intervals};
}

}  // namespace iowatt::trace

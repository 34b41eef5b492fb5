#include "workloads/trace/formats.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/strings.h"
#include "core/text/fields.h"
#include "workloads/monitor/capture.h"
#include "workloads/trace/formats/column_header.h"

namespace iowatt::trace {

std::span<const TraceFormat> trace_formats() {
  static const std::vector<TraceFormat> formats = [] {
    std::vector<TraceFormat> all(column_formats().begin(), column_formats().end());
    all.insert(all.end(), {blkparse_format(), iolog_format(), table_format(), interval_format(), bitbrains_format(),
                           iostat_format(), sadf_format()});
    all.push_back({"prometheus", "Answers to Prometheus' query_range, for node_exporter or cAdvisor"});
    all.push_back({"blktrace", "blktrace's binary files, those of all the CPUs together"});
    return all;
  }();
  return formats;
}

const TraceFormat& choose_format(LineReader& lines, const ReadOptions& options) {
  const std::span<const TraceFormat> formats = trace_formats();
  constexpr std::array monitors = {"", "iostat", "sadf", "prometheus"};
  const std::string named = options.names_columns() ? "table"
                            : !options.format.empty()
                                ? options.format
                                : monitors[static_cast<std::size_t>(monitor::monitor_format_of(lines.head()))];
  if (!named.empty()) return *std::ranges::find(formats, named, &TraceFormat::name);

  const std::vector<std::string_view> sample = lines.sample(format_sample_lines);
  if (sample.empty()) throw InputError({lines.name()}, "the file is empty: it holds no requests");
  const ColumnSample columns = cut_sample(sample);
  FormatFit best;
  std::vector<std::string> names;
  for (const TraceFormat& format : formats) {
    if (format.fit == nullptr) continue;
    const FormatFit fit = format.fit(format, columns, sample, options);
    if (fit.proof == FormatFit::Proof::none || fit < best) continue;
    if (fit > best) names.clear();
    best = fit;
    names.emplace_back(format.name);
  }
  if (names.size() == 1) return *std::ranges::find(formats, names[0], &TraceFormat::name);
  if (!names.empty()) {
    throw InputError({lines.name()}, fmt::format("this could be {}: say which with 'format' (--format {})",
                                                 join(names, " or "), join(names, " or --format ")));
  }
  if (looks_numeric(trim(sample.back())) && looks_numeric(trim(sample[sample.size() / 2]))) {
    throw InputError({lines.name()},
                     "a number a line is a CPU series (planetlab), not I/O: it goes under a guest's 'cpu'");
  }
  const std::string first(sample[0]);
  for (std::string_view line; lines.next(line) && is_blank_or_comment(line);) continue;
  throw InputError(
      lines.where(),
      fmt::format("{} is not a row of any known format: name one with 'format' (--format; see 'iowatt list "
                  "formats'), or name the columns with 'columns' (--columns time,op,offset,size)",
                  quoted(first)));
}

}  // namespace iowatt::trace

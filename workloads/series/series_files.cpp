#include "workloads/series/series_files.h"

#include <algorithm>

#include "core/strings.h"
#include "workloads/monitor/prometheus.h"
#include "workloads/series/long_table.h"
#include "workloads/series/table_samples.h"

namespace iowatt::series {
namespace {

monitor::MonitorFormat monitor_format_for(SeriesFormat format, const LineReader& lines) {
  return format == SeriesFormat::detect       ? monitor::monitor_format_of(lines.head())
         : format == SeriesFormat::iostat     ? monitor::MonitorFormat::iostat
         : format == SeriesFormat::sadf       ? monitor::MonitorFormat::sadf
         : format == SeriesFormat::prometheus ? monitor::MonitorFormat::prometheus
                                              : monitor::MonitorFormat::none;
}

void keep_chosen_ids(std::vector<Samples>& series, const SeriesSpec& spec) {
  std::vector<std::string> ids;
  for (const Samples& samples : series) ids.push_back(samples.id);
  for (const std::string& pattern : spec.ids) {
    if (std::ranges::none_of(ids, [&](const std::string& id) { return name_matches(pattern, id); }))
      throw InputError(unknown_name("id", pattern, ids));
  }
  std::erase_if(series, [&](const Samples& samples) {
    return std::ranges::none_of(spec.ids, [&](const std::string& one) { return name_matches(one, samples.id); });
  });
}

}  // namespace

SeriesFiles read_series_files(const SeriesSpec& spec, bool of_cpu, std::span<const std::string_view> wanted) {
  SeriesFiles result;
  std::vector<Samples>& series = result.series;
  // In these two, one series may be spread over many files.
  LongTables long_tables(spec, of_cpu, wanted);
  monitor::PrometheusAnswers answers;
  const auto read = [&](const std::string& name, ByteSource& bytes) {
    LineReader lines(name, bytes);
    if (std::optional<Samples> bare = read_bare_numbers(lines, spec)) return series.push_back(std::move(*bare));
    const monitor::MonitorFormat format = monitor_format_for(spec.format, lines);
    if (format == monitor::MonitorFormat::prometheus) return answers.read(lines);
    if (format == monitor::MonitorFormat::none)
      return long_tables.takes(lines) ? long_tables.read(lines)
                                      : series.push_back(read_table_samples(lines, spec, of_cpu));
    const monitor::CaptureOptions options{spec.interval, spec.keep_first_report, spec.dating};
    monitor::Capture capture = format == monitor::MonitorFormat::iostat ? monitor::read_iostat(lines, options)
                                                                        : monitor::read_sadf(lines, options);
    if (capture.loads.empty() || !of_cpu)
      throw InputError({name}, of_cpu ? "it has no figures of the CPU: record without -d, or export with -u"
                                      : "it holds CPU loads and I/O, and no price or carbon intensity");
    result.cpus = capture.cpus;
    std::ranges::move(capture.loads, std::back_inserter(series));
  };
  for (const std::string& file : spec.files) {
    const auto first = std::ssize(series);
    for_each_member(file, read);
    std::ranges::stable_sort(series.begin() + first, series.end(), {}, &Samples::file);
  }
  if (!answers.series.empty()) {
    for (Samples& samples : monitor::prometheus_values(answers)) {
      if (of_cpu && samples.unit == CpuUnit::detect && spec.unit == CpuUnit::detect)
        throw InputError({samples.file},
                         "nothing says what these values are: give 'unit: cores', 'share' or 'percent'");
      series.push_back(std::move(samples));
    }
  }
  std::ranges::move(std::move(long_tables).finish(), std::back_inserter(series));
  const bool by_area = series.size() == 1 && series[0].id.empty() && !of_cpu;  // ENTSO-E's reader has chosen.
  if (!spec.ids.empty() && !by_area) keep_chosen_ids(series, spec);
  return result;
}

}  // namespace iowatt::series

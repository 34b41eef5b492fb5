#include "workloads/series/series_spec.h"

#include "core/files/input.h"
#include "workloads/series/timed_table.h"

namespace iowatt::series {

const Params<SeriesSpec>& series_spec_params() {
  static const auto params =
      Params<SeriesSpec>()
          .custom("trace", "text", "A file, a glob, a folder or an archive; guests take the series in turn",
                  [](SeriesSpec& spec, const Node& node) {
                    for (std::string& file : data_files(node.as_path())) spec.files.push_back(std::move(file));
                  })
          .repeated()
          .required()
          .choice("format", &SeriesSpec::format, "The layout of the files",
                  {"auto", "planetlab", "bitbrains", "table", "iostat", "sadf", "prometheus", "entsoe", "azure",
                   "alibaba-2018"})
          .add("interval", &SeriesSpec::interval, "Time between rows that have no time; 300s unless given",
               between(1_ns, 31'557'600_s))
          .add("interpolate", &SeriesSpec::interpolate, "Draw straight lines between samples, in place of steps")
          .add("loop", &SeriesSpec::loop, "Start again at the end, in place of holding the last value")
          .add("column", &SeriesSpec::column, "The column of values, by name or by number from 1")
          .add("time_column", &SeriesSpec::time_column, "The column of times; the first unless given")
          .add("id_column", &SeriesSpec::id_column, "The column that says whose a row is, in a table of many series")
          .add("id", &SeriesSpec::ids, "The series to take, by their id or a pattern; all unless given")
          .custom("time_unit", "text", "The unit of times that are numbers: s, ms, h...",
                  [](SeriesSpec& spec, const Node& node) { spec.time_unit = parse_time_unit(node.as_text()); })
          .choice("unit", &SeriesSpec::unit, "Whether a full CPU load is written 100, 1, or as the guest's cores",
                  {"auto", "percent", "share", "cores"})
          .add("scale", &SeriesSpec::scale, "A factor on every value")
          .add("default", &SeriesSpec::fallback, "The CPU load of a guest in `arrivals` whose id has no rows",
               between(0, 1))
          .add("keep_first_report", &SeriesSpec::keep_first_report,
               "iostat ran with -y, so its first report is like the others")
          .include(&SeriesSpec::dating, dating_params())
          .add("from", &SeriesSpec::from, "Leave out what comes before this time of the file")
          .add("to", &SeriesSpec::to, "Leave out what comes from this time of the file on", positive)
          .add("shift", &SeriesSpec::shift, "Start this much later, holding the first value until then")
          .add("speed", &SeriesSpec::speed, "Play this many times as fast", between(1e-3, 1e6));
  return params;
}

}  // namespace iowatt::series

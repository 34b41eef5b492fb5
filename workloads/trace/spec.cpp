#include "workloads/trace/spec.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/files/input.h"
#include "core/strings.h"
#include "workloads/series/timed_table.h"
#include "workloads/trace/formats.h"

namespace iowatt::trace {
namespace {

void read_trace_format(ReadOptions& options, const Node& node) {
  std::vector<std::string> names = {"auto"};
  for (const TraceFormat& format : trace_formats()) names.emplace_back(format.name);
  std::string name = to_lower(node.as_text());
  if (name == "fio" || name == "iolog" || name == "fio_iolog") name = "fio-iolog";
  if (std::ranges::find(names, name) == names.end()) node.fail(unknown_name("format", node.text, names));
  options.format = name == "auto" ? "" : name;
}

/// {time: ts, op: 2}, "time=ts,op=2", or the roles in the order of the columns: "time,-,op,offset,size".
void read_trace_columns(ReadOptions& options, const Node& node) {
  const auto assign = [&](std::string_view role, std::string_view column) {
    const std::vector<std::string> names(role_names.begin(), role_names.end());
    const auto found = std::ranges::find(names, to_lower(trim(role)));
    if (found == names.end()) node.fail(unknown_name("role of a column", role, names));
    options.columns[static_cast<std::size_t>(found - names.begin())] = trim(column);
  };
  if (node.is_map()) {
    for (const Node& item : node.items) assign(item.key, item.as_text());
    return;
  }
  std::vector<std::string> parts = node.is_list() ? std::vector<std::string>() : split(node.as_text(), ',');
  for (const Node& item : node.items) parts.push_back(item.as_text());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::string_view part = trim(parts[i]);
    if (const auto equals = part.find('='); equals != std::string_view::npos) {
      assign(part.substr(0, equals), part.substr(equals + 1));
    } else if (!part.empty() && part != "-" && part != "_") {
      assign(part, std::to_string(i + 1));
    }
  }
}

Bytes parse_size_unit(const Node& node) {
  const std::string word = to_lower(trim(node.as_text()));
  if (word == "sector" || word == "sectors") return 512_B;
  if (word == "byte") return 1_B;
  const bool bare = word.find_first_not_of("0123456789") == std::string::npos;
  const Bytes unit = parse_bytes(bare                                    ? word + "B"
                                 : word.find_first_of("0123456789") == 0 ? node.text
                                                                         : "1" + node.text);
  if (unit.value == 0 || unit > 1_GiB) node.fail(quoted(node.text) + " is not a unit, such as bytes, sectors or 4KiB");
  return unit;
}

const Params<ReadOptions>& read_option_params() {
  using Options = ReadOptions;
  static const auto params =
      Params<Options>()
          .custom("format", "text", "The layout of the files, if the content does not tell: see 'iowatt list formats'",
                  read_trace_format)
          .custom("columns", "text or list or map",
                  "The columns of any table, by name or number: time=ts,op=2,offset=lba,size=len,volume=disk",
                  read_trace_columns)
          .custom(
              "time_unit", "text", "The unit of times, in place of the format's: s, ms, us, ns, 100ns",
              [](Options& options, const Node& node) { options.time_unit = series::parse_time_unit(node.as_text()); })
          .custom("offset_unit", "integer or text",
                  "The unit of addresses, in place of the format's: bytes, sectors, 4KiB",
                  [](Options& options, const Node& node) { options.offset_unit = parse_size_unit(node); })
          .custom("size_unit", "integer or text", "The unit of sizes, in place of the format's",
                  [](Options& options, const Node& node) { options.size_unit = parse_size_unit(node); })
          .add("read_ops", &Options::read_ops, "What a table writes for a read, if not R or Read")
          .add("write_ops", &Options::write_ops, "What a table writes for a write, if not W or Write")
          .custom("event", "text", "The blkparse event that is a request: D (dispatched), Q (queued), I or C",
                  [](Options& options, const Node& node) {
                    const auto found = std::string_view("dqic").find(to_lower(node.as_text()));
                    if (node.text.size() != 1 || found > 3) node.fail(quoted(node.text) + " is not D, Q, I or C");
                    options.event = std::string(1, "DQIC"[found]);
                  })
          .add("reorder_window", &Options::reorder_window,
               "How far back in time a row may step and be put in order; 1s or 100 rows unless given")
          .add("skip_bad_rows", &Options::skip_bad_rows, "Count bad rows and go on, in place of stopping")
          .add("join", &Options::join, "The files are consecutive parts of one trace, and share its volumes and clock")
          .add("interval", &Options::interval,
               "Time that a row of an interval trace covers, or a report of iostat that has no time",
               between(1_us, 31'557'600_s))
          .add("request_size", &Options::request_size, "Size of a request where only throughput is known",
               between(1_B, 1_GiB))
          .add("sequential_share", &Options::sequential_share, "Sequential share where only rates are known",
               between(0, 1))
          .add("keep_first_report", &Options::keep_first_report,
               "iostat ran with -y, so its first report is like the others")
          .include(&Options::dating, dating_params());
  return params;
}

const Params<TraceSelection>& selection_params() {
  static const auto params =
      Params<TraceSelection>()
          .add("volume", &TraceSelection::volumes, "The volumes to take, by name or pattern; all unless given")
          .add("from", &TraceSelection::from,
               "Leave out what comes before this time, counted from the file's first request")
          .add("to", &TraceSelection::to, "Leave out what comes from this time on", positive);
  return params;
}

const Params<Playback>& playback_params() {
  static const auto params =
      Params<Playback>()
          .add("shift", &Playback::shift, "Start this much later")
          .add("stagger", &Playback::stagger,
               "Each further guest on one stream starts this much later, or with loop this much further into it")
          .add("speed", &Playback::speed, "Play this many times as fast", between(1e-3, 1e9))
          .add("loop", &Playback::loop, "Start again at the end, for ever")
          .add("repeat", &Playback::repeat, "Play it this many times", between(1, 1e9))
          .add("depth", &Playback::depth, "Ignore the times, and keep this many requests outstanding",
               between(1, 65'536));
  return params;
}

}  // namespace

bool TraceSelection::takes(const std::string& volume) const {
  return volumes.empty() || std::ranges::any_of(volumes, [&](const std::string& p) { return name_matches(p, volume); });
}

void TraceSelection::check_against(const std::vector<std::string>& names) const {
  for (const std::string& pattern : volumes) {
    if (std::ranges::any_of(names, [&](const std::string& name) { return name_matches(pattern, name); })) continue;
    throw InputError(unknown_name("volume", pattern, names));
  }
}

const Params<TraceSpec>& trace_spec_params() {
  static const auto params =
      Params<TraceSpec>()
          .custom("trace", "text",
                  "Files, globs, folders or archives, or - for standard input; guests take their volumes in turn",
                  [](TraceSpec& spec, const Node& node) {
                    for (std::string& file : located(node.where, [&] { return data_files(node.as_path()); })) {
                      spec.files.push_back(std::move(file));
                    }
                  })
          .repeated()
          .include(&TraceSpec::read, read_option_params())
          .include(&TraceSpec::selection, selection_params())
          .include(&TraceSpec::playback, playback_params());
  return params;
}

TraceSpec read_trace_spec(const Node& map) {
  // fio's word for the same thing.
  Node keys = map.without("iodepth");
  if (const Node* depth = map.find("iodepth")) {
    if (map.find("depth") != nullptr) depth->fail("give 'depth' or 'iodepth', not both");
    keys.set("depth", *depth);
  }
  TraceSpec spec = trace_spec_params().read(keys);
  spec.where = map.where;
  spec.read.interval_given = map.find("interval") != nullptr;
  spec.read.times_ignored = spec.playback.depth.has_value();
  const Playback& playback = spec.playback;
  if (spec.files.empty()) map.fail("'trace' names no file");
  if (std::ranges::count(spec.files, "-") > 1) map.fail("standard input can be named only once");
  if (spec.selection.to && *spec.selection.to <= spec.selection.from) map.fail("'to' must be later than 'from'");
  if (playback.loop && playback.repeat != 1) map.fail("give 'loop' or 'repeat', not both");
  if (playback.depth && playback.speed != 1) map.fail("'speed' has no effect with 'depth', which ignores the times");
  if (spec.read.names_columns() && !spec.read.format.empty() && spec.read.format != "table") {
    map.fail(fmt::format("'columns' is for 'format: table', and {} has columns of its own", spec.read.format));
  }
  return spec;
}

}  // namespace iowatt::trace

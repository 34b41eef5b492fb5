#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "core/strings.h"
#include "sim/results/explain/story.h"
#include "sim/results/figures/warnings.h"
#include "sim/results/tables/run_tables.h"
#include "sim/results/tables/table_reader.h"
#include "sim/study/folder/study_folder.h"
#include "sim/study/verdict/verdict.h"
#include "tools/cli/command.h"

namespace iowatt::cli {
namespace {

std::string near_names(const std::string& name, std::vector<std::string> names) {
  std::vector<std::string> near;
  while (near.size() < 3 && !names.empty()) {
    const std::string next = nearest(name, names);
    std::erase(names, next);
    near.push_back(quoted(next));
  }
  return near.empty() ? "" : "; the nearest names are " + join(near, ", ");
}

/// A guest, and for how long its volumes missed their objectives in each run in which it arrived.
struct Sought {
  std::string guest;
  std::map<std::string, double> violated_s;
};

/// A volume's name stands for its guest.
Sought find_guest(const std::string& folder, const std::string& name) {
  Sought found{name};
  std::set<std::string> names;
  for (results::TableReader rows(folder + "/guests.csv", {"run", "guest"}); rows.next();) {
    names.insert(rows.text(1));
    if (rows.text(1) == name) found.violated_s[rows.text(0)] = 0;
  }
  for (results::TableReader rows(folder + "/volumes.csv", {"run", "guest", "volume", "violated_s"}); rows.next();) {
    if (rows.text(1) == name) found.violated_s[rows.text(0)] += rows.number(3);
    if (rows.text(2) == name && !names.contains(name) && names.contains(rows.text(1)))
      return find_guest(folder, rows.text(1));
  }
  if (found.violated_s.empty())
    throw InputError({folder}, fmt::format("no guest {} arrived in this study{}", quoted(name),
                                           near_names(name, {names.begin(), names.end()})));
  return found;
}

/// The one that was asked for, or else the first of those in which the guest missed its objectives for longest.
const results::Json& choose_run(const results::Json& runs, const Sought& sought, const Arguments& arguments) {
  const auto name_of = [](const results::Json& run) { return run.at("name").get<std::string>(); };
  const auto violated_s = [&](const results::Json& run) {
    const auto found = sought.violated_s.find(name_of(run));
    return found != sought.violated_s.end() ? found->second : -1;
  };
  if (runs.empty()) throw InputError({arguments.positional.front()}, "no run of this study finished");
  if (!arguments.has("run"))
    return *std::max_element(runs.begin(), runs.end(), [&](const results::Json& a, const results::Json& b) {
      return violated_s(a) < violated_s(b);
    });
  const Node wanted = arguments.node("run");
  std::vector<std::string> names;
  for (const results::Json& run : runs) {
    if (names.emplace_back(name_of(run)) != wanted.text) continue;
    if (violated_s(run) < 0) wanted.fail(fmt::format("{} did not arrive in this run", quoted(sought.guest)));
    return run;
  }
  wanted.fail(unknown_name("run", wanted.text, names));
}

std::string story_text(const results::Story& story) {
  std::size_t width = 0;
  for (const results::Story::Line& line : story.lines) width = std::max(width, line.time.size());
  std::string text;
  for (const results::Story::Line& line : story.lines) {
    text += fmt::format("  {:>{}}  {}\n", line.time, width, printable(line.text));
    if (!line.cause.empty()) text += fmt::format("  {:{}}  {}\n", "", width, printable(line.cause));
  }
  for (const std::string& line : story.ending) text += printable(line) + "\n";
  return text;
}

results::Json story_json(const results::GuestRecord& guest, const results::Story& story) {
  results::Json events = results::Json::array();
  for (const results::EventRecord& event : guest.events) {
    events.push_back({{"time_s", event.time_s},
                      {"event", event.event},
                      {"host", event.host},
                      {"device", event.device},
                      {"reason", event.reason}});
  }
  results::Json volumes = results::Json::array();
  results::Json violations = results::Json::array();
  for (const results::VolumeRecord& volume : guest.volumes) {
    volumes.push_back({{"volume", volume.name}, {"judged_s", volume.judged_s}, {"violated_s", volume.violated_s}});
    for (const results::ViolationRecord& each : volume.violations) {
      violations.push_back({{"volume", volume.name},
                            {"start_s", each.start_s},
                            {"end_s", each.end_s},
                            {"objective", each.objective},
                            {"limit", each.limit},
                            {"measured", each.measured},
                            {"cause", each.cause},
                            {"neighbour", each.neighbour}});
    }
  }
  return {{"state", guest.state},
          {"events", events},
          {"volumes", volumes},
          {"violations", violations},
          {"story", story_text(story)}};
}

void explain_guest(const std::string& folder, const results::Json& runs, const Arguments& arguments) {
  const Sought sought = find_guest(folder, arguments.positional[1]);
  const results::Json& run = choose_run(runs, sought, arguments);
  const std::string name = run.at("name");
  const results::Json left_out = run.value("rows_left_out", results::Json::object());
  results::RunRecords records = results::read_run_records(folder, name, sought.guest);
  records.violations_left_out = left_out.value("violations", 0.0) > 0;
  if (records.guests.empty()) throw InputError({folder}, "its tables are of other runs than its summary");
  for (const std::string& warning : results::warnings_of(run)) warn(warning);
  const results::GuestRecord& guest = records.guests.begin()->second;
  const results::Story story = results::story_of(guest, records);
  if (arguments.has("json")) {
    results::Json json = {{"version", 1},
                          {"run", name},
                          {"guest", sought.guest},
                          {"rows_left_out", left_out},
                          {"warnings", results::warnings_of(run)}};
    json.update(story_json(guest, story));
    return fmt::print("{}", results::json_text(json));
  }
  fmt::print("{}{}\n{}", printable(sought.guest), runs.size() > 1 ? ", in the run " + printable(name) : "",
             story_text(story));
  if (runs.size() == 1 || arguments.has("run")) return;
  fmt::print("Of the {} runs, this is {}. --run NAME chooses another.\n", runs.size(),
             sought.violated_s.at(name) > 0 ? "the one in which it missed its objectives for longest"
                                            : "the first, and it missed no objective in any");
}

int run_explain(const Arguments& arguments) {
  const std::string& folder = arguments.positional.front();
  const std::string path = folder + "/" + study::summary_file;
  const results::Json summary = results::load_json(path);
  results::check_version(summary, path, 1);
  if (!std::filesystem::exists(folder + "/" + results::events_file))
    throw InputError({folder}, fmt::format("it has no {}, which older releases did not write: run the study again",
                                           results::events_file));
  try {
    explain_guest(folder, summary.at("runs"), arguments);
  } catch (const results::Json::exception& error) {
    throw InputError({path}, std::string("this is not the summary of a study: ") + error.what());
  }
  return 0;
}

}  // namespace

Command explain_command() {
  return {"explain",
          "DIR GUEST",
          "Tell where a guest of a study was and why, and when and why it missed an objective",
          {{"run", "NAME",
            "The run, as runs.csv names it. Default: the one in which the guest missed its objectives for longest"},
           {"json", "", "Print JSON, with all its events and violations"}},
          run_explain};
}

}  // namespace iowatt::cli

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "core/strings.h"
#include "core/text/text_table.h"
#include "sim/results/figures/warnings.h"
#include "sim/study/executors/interruption.h"
#include "sim/study/folder/manifest.h"
#include "sim/study/verdict/sizing.h"
#include "sim/study/verdict/verdict.h"
#include "tools/cli/study_running.h"
#include "tools/report/report.h"

namespace iowatt::cli {
namespace {

/// What became of one value.
struct SizeTrial {
  std::string fault;             ///< Empty when it suffices.
  std::optional<Joules> energy;  ///< The mean over the seeds; nothing when the scenario cannot run with this value.
  std::vector<std::string> warnings;  ///< Of its runs, each once.
};

/// A study that sweeps the key, and grows by the values that the search asks for.
class Sizing {
public:
  explicit Sizing(const Arguments& arguments)
      : arguments_(arguments),
        range_(located({"--vary"}, [&] { return study::SizeRange(arguments.node("vary").text); })),
        source_(study::StudySource::load(arguments.positional.front(), arguments.all("set"))),
        earlier_(earlier_of(arguments)),
        folder_(arguments.get<std::string>("output", default_folder(source_.file, earlier_, "-size"))),
        search_(range_.size()) {
    check_nothing_else_is_swept();
  }

  void search() {
    std::vector<std::int64_t> places = search_.next();
    if (earlier_ == study::Earlier::resume) std::ranges::copy(places_tried_before(), std::back_inserter(places));
    for (; !places.empty(); places = search_.next()) try_places(places);
    report::write_report(folder_);
    for (const auto& [place, trial] : trials_) {
      for (const std::string& warning : trial.warnings)
        warn(fmt::format("with {}={}: {}", printable(range_.key()), range_.value(place), warning));
    }
  }

  const std::string& folder() const { return folder_; }
  bool found() const { return search_.answer().has_value(); }

  results::Json json() const {
    const auto value = [&](std::int64_t place) { return json_of(Node::scalar(range_.value(place))); };
    results::Json tried = results::Json::array();
    for (const auto& [place, trial] : trials_) {
      tried.push_back({{"value", value(place)},
                       {"suffices", trial.fault.empty()},
                       {"fault", trial.fault},
                       {"energy_j", trial.energy ? results::Json(trial.energy->value) : results::Json()},
                       {"warnings", trial.warnings}});
    }
    return {{"version", 1},
            {"key", range_.key()},
            {"value", found() ? value(*search_.answer()) : results::Json()},
            {"more_is_better", search_.more_is_better()},
            {"exhaustive", search_.exhaustive()},
            {"tried", tried}};
  }

  std::string text() const {
    TextTable table({range_.key(), "energy", "suffices"});
    std::string faults;
    for (const auto& [place, trial] : trials_) {
      table.add({range_.value(place), trial.energy ? study::watt_hours(*trial.energy) : "-",
                 trial.fault.empty() ? "yes" : "no"});
      // The last that fails below the answer, and all above it.
      if (!trial.fault.empty() && place >= search_.answer().value_or(range_.size()) - 1)
        faults += fmt::format("With {}, {}.\n", range_.value(place), printable(trial.fault));
    }
    return table.text() + "\n" + conclusion() + faults;
  }

private:
  std::string conclusion() const {
    if (!found()) {
      return fmt::format("No value from {} to {} suffices{}.\n", range_.value(0), range_.value(range_.size() - 1),
                         search_.exhaustive() ? "" : fmt::format(", of the {} that were tried", trials_.size()));
    }
    std::string lines = fmt::format("The least {} that does all the work and keeps the objectives is {}.\n",
                                    printable(range_.key()), range_.value(*search_.answer()));
    if (search_.answer() == 0) lines += "That is the low end of the range, so less may do too.\n";
    if (search_.more_is_better()) return lines;
    return lines + fmt::format("More is not always better here, so {} values below it were tried.\n",
                               search_.exhaustive() ? "all" : "many of the");
  }

  std::string sweep_setting() const { return "sweep." + range_.key() + "="; }

  study::StudySource source_for(const std::vector<std::int64_t>& places) const {
    std::vector<std::string> values;
    for (const std::int64_t place : places) values.push_back(range_.value(place));
    study::StudySource source = source_;
    source.settings.push_back(sweep_setting() + "[" + join(values, ",") + "]");
    return source;
  }

  void check_nothing_else_is_swept() const {
    const study::Sweep sweep(source_for({0}));
    const Node study = sweep.resolved();
    for (const Node& axis : study.find("sweep")->items) {
      if (axis.items.size() < 2 || axis.key == "seed") continue;
      throw InputError(axis.where,
                       fmt::format("the answer may differ for each {0} that is swept: choose one with --set {0}=...",
                                   printable(axis.key)));
    }
  }

  std::vector<std::int64_t> places_tried_before() const {
    const std::string path = folder_ + "/" + study::manifest_file;
    if (!std::filesystem::exists(path)) return {};
    const std::vector<std::string> settings = study::read_manifest(path).source.settings;
    if (settings.empty() || !settings.back().starts_with(sweep_setting())) return {};
    std::vector<std::int64_t> places;
    for (const Node& value : parse_yaml(settings.back().substr(sweep_setting().size()), path).items) {
      if (const auto place = range_.place_of(value.text)) places.push_back(*place);
    }
    return places;
  }

  /// Too small a value may leave a guest with no host that it could fit. A fault that the highest has too is the
  /// user's.
  std::optional<std::string> refusal_of(std::int64_t place) const {
    try {
      const study::Study checked(source_for({place}));
      return std::nullopt;
    } catch (const InputError& error) {
      if (place == range_.size() - 1) throw;
      return fmt::format("the scenario cannot run: {}", error.what());
    }
  }

  void try_places(const std::vector<std::int64_t>& places) {
    const std::size_t before = running_.size();
    for (const std::int64_t place : places) {
      if (!trials_.try_emplace(place).second) continue;
      const std::optional<std::string> refusal = refusal_of(place);
      trials_[place].fault = refusal.value_or("");
      if (!refusal) running_.push_back(place);
    }
    if (running_.size() > before) run_study();
    for (const auto& [place, trial] : trials_) search_.record(place, trial.fault.empty());
  }

  void run_study() {
    std::ranges::sort(running_);
    study::Study study(source_for(running_));
    const results::Json summary =
        conduct_study(study, folder_, std::exchange(earlier_, study::Earlier::resume), arguments_);
    if (!summary.at("failed").empty())
      throw RunError("runs failed, so the search cannot go on; --resume tries them again");
    const double seeds = static_cast<double>(study.sweep.size()) / static_cast<double>(running_.size());
    for (const std::int64_t place : running_) trials_[place] = {.energy = Joules()};
    for (std::size_t run = 0; run < study.sweep.size(); ++run) {
      const Node parameters = study.sweep.parameters(run);
      SizeTrial& trial = trials_[range_.place_of(parameters.find(range_.key())->text).value()];
      const results::Figures figures = results::figures_of(summary.at("runs").at(run));
      *trial.energy += Joules(figures["energy_j.total"] / seeds);
      for (const std::string& warning : results::warnings_of(summary.at("runs").at(run))) {
        if (std::ranges::find(trial.warnings, warning) == trial.warnings.end()) trial.warnings.push_back(warning);
      }
      const std::vector<std::string> faults = study::shortcomings(figures);
      if (faults.empty() || !trial.fault.empty()) continue;
      const Node* seed = parameters.find("seed");
      trial.fault = (seed != nullptr ? "the run of seed " + seed->text : "the run") + " " + join(faults, ", and ");
    }
  }

  const Arguments& arguments_;
  study::SizeRange range_;
  study::StudySource source_;
  study::Earlier earlier_;
  std::string folder_;
  study::SizeSearch search_;
  std::map<std::int64_t, SizeTrial> trials_;
  std::vector<std::int64_t> running_;  ///< The places that the study sweeps.
};

int run_sizing(const Arguments& arguments) {
  Sizing sizing(arguments);
  try {
    sizing.search();
  } catch (const study::Interrupted&) {
    throw RunError(fmt::format("interrupted; the finished runs are kept in {}, and --resume goes on with the search",
                               printable(sizing.folder())));
  }
  fmt::print("{}", arguments.has("json") ? results::json_text(sizing.json()) : sizing.text());
  std::fflush(stdout);
  fmt::print(stderr, "Results and report.html are in {}\n", printable(sizing.folder()));
  return sizing.found() ? 0 : 1;
}

}  // namespace

Command size_command() {
  return {"size", "SCENARIO", "Find the least value of a key that does all the work and keeps the objectives",
          execution_options({{"vary", "KEY=LOW..HIGH", "The key and its range, such as hosts.0.count=1..64"},
                             {"output,o", "DIR", "Folder for the results. Default: a new one in results/"},
                             {"resume", "", "Go on with the search that the folder holds"},
                             {"force", "", "Replace an earlier study in the folder"},
                             {"json", "", "Print JSON"}}),
          run_sizing};
}

}  // namespace iowatt::cli

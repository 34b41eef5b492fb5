#include "sim/study/study.h"

#include <algorithm>
#include <filesystem>
#include <set>

#include "core/files/digest.h"
#include "core/strings.h"
#include "sim/engine/simgrid/platform.h"
#include "sim/scenario/inventory/effort.h"
#include "sim/scenario/inventory/feasibility.h"

namespace iowatt::study {
namespace {

/// Drive files, models and plug-ins: every value that names a file, and those within the YAML files among them.
void add_named_files(const Node& node, std::set<std::string>& files) {
  for (const Node& item : node.items) add_named_files(item, files);
  if (!node.is_scalar() || node.key == "description") return;
  try {
    const std::string path = node.as_path();
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored) || !files.insert(path).second) return;
    if (to_lower(path).ends_with(".yaml") || to_lower(path).ends_with(".yml")) add_named_files(load_yaml(path), files);
  } catch (const InputError&) {
    return;  // The scenario has been checked, so this text was not meant as a file.
  }
}

std::vector<std::string> files_read(const Node& map, const scenario::Scenario& scenario) {
  std::set<std::string> files;
  add_named_files(map, files);
  for (std::string& file : scenario::data_files(scenario)) files.insert(std::move(file));
  return {files.begin(), files.end()};
}

/// A pipe cannot be read twice, so its results are never up to date.
std::string input_digest(const std::string& path) {
  return std::filesystem::is_regular_file(path) ? digest_of_file(path) : "";
}

/// Of the files' contents and names, wherever their folders lie.
std::string contents_digest(const std::vector<std::string>& files) {
  std::set<std::string> entries = {digest_of_file("/proc/self/exe")};
  for (const std::string& file : files) {
    const std::string digest = input_digest(file);
    const auto now = std::filesystem::file_time_type::clock::now().time_since_epoch().count();
    entries.insert(std::filesystem::path(file).filename().string() + (digest.empty() ? std::to_string(now) : digest));
  }
  return digest_of_text(join(std::vector(entries.begin(), entries.end()), "\n"));
}

std::string fingerprint_with(const std::string& contents, const Sweep& sweep, std::size_t run) {
  return digest_of_text(contents + sweep.name(run) + "\n" + to_text(sweep.scenario(run).without("description")))
      .substr(0, 16);
}

std::string site_names(const scenario::Inventory& inventory) {
  std::string names;
  for (const scenario::SitePlan& site : inventory.sites) names += site.name + "\n";
  return names;
}

}  // namespace

Study::Study(StudySource given) : source(std::move(given)), sweep(source) {
  std::set<std::string> tried;  // Platform files, each with the sites that it was tried for.
  for (std::size_t run = 0; run < sweep.size(); ++run) {
    const Node map = sweep.scenario(run);
    const scenario::Scenario scenario = scenario::read_scenario(map);
    const scenario::Inventory inventory = scenario::take_inventory(scenario);
    if (const std::string& platform = scenario.network.platform;
        !platform.empty() && tried.insert(platform + "\n" + site_names(inventory)).second)
      engine::check_platform(scenario.network, inventory);
    if (run == 0) scenario::warn_of_long_run(scenario, inventory);
    least_memory = std::max(least_memory, scenario::check_size(scenario));
    hosts = std::max(hosts, inventory.all.hosts.size());
    drives = std::max(drives, inventory.drives.size());
    guests = std::max(guests, inventory.guests.size());
    volumes = std::max(volumes, inventory.volumes.size());
    std::vector<std::string> files = files_read(map, scenario);
    input_set_of.push_back(static_cast<std::size_t>(std::ranges::find(input_sets, files) - input_sets.begin()));
    if (input_set_of.back() == input_sets.size()) input_sets.push_back(std::move(files));
  }
}

void Study::take_fingerprints() {
  std::vector<std::string> contents;
  for (const std::vector<std::string>& files : input_sets) contents.push_back(contents_digest(files));
  for (std::size_t run = 0; run < sweep.size(); ++run)
    fingerprints.push_back(fingerprint_with(contents[input_set_of[run]], sweep, run));
}

std::string fingerprint_of(const Sweep& sweep, std::size_t run) {
  const Node map = sweep.scenario(run);
  return fingerprint_with(contents_digest(files_read(map, scenario::read_scenario(map))), sweep, run);
}

std::map<std::string, std::string> Study::input_digests() const {
  std::map<std::string, std::string> digests;
  for (const std::vector<std::string>& files : input_sets) {
    for (const std::string& file : files)
      digests[std::filesystem::absolute(file).lexically_normal().string()] = input_digest(file);
  }
  return digests;
}

std::string program_path() { return std::filesystem::read_symlink("/proc/self/exe").string(); }

}  // namespace iowatt::study

#include <fmt/core.h>

#include "core/strings.h"
#include "core/text/text_table.h"
#include "devices/drive_kinds.h"
#include "placement/catalog.h"
#include "sim/results/figures/json.h"
#include "tools/cli/command.h"
#include "workloads/catalog/catalog.h"
#include "workloads/workload.h"

namespace iowatt::cli {
namespace {

/// Rows of text under a header. The first column is the name.
using Listing = std::vector<std::vector<std::string>>;

Listing device_listing() {
  Listing rows = {{"name", "kind", "capacity", "read IOPS", "write IOPS", "idle W", "description"}};
  for (const std::string& name : drive_preset_names()) {
    const DriveSheet sheet = load_drive(Node::scalar(name))->sheet();
    rows.push_back({name, std::string(name_of(sheet.kind)),
                    fmt::format("{:.0f}GB", sheet.capacity / Bytes(1'000'000'000)),
                    fmt::format("{:.0f}", sheet.read_iops), fmt::format("{:.0f}", sheet.write_iops),
                    fmt::format("{:.2f}", sheet.idle_power.value), sheet.description});
  }
  return rows;
}

Listing host_listing() {
  Listing rows = {{"name", "cores", "MIPS", "memory", "idle W", "max W", "description"}};
  for (const std::string& name : host_preset_names()) {
    const std::shared_ptr<const HostModel> host = load_host(Node::scalar(name));
    rows.push_back({name, std::to_string(host->cores), fmt::format("{}", host->mips), to_text(host->memory),
                    fmt::format("{}", host->power().idle().value), fmt::format("{}", host->power().at(1).value),
                    host->description});
  }
  return rows;
}

Listing policy_listing() {
  Listing rows = {{"name", "description", "options"}};
  for (const PolicyKind& kind : policy_kinds()) {
    std::vector<std::string> options;
    if (kind.params != nullptr) {
      for (const Param& param : kind.params->params()) options.push_back(param.name);
    }
    rows.push_back({kind.name, kind.description, join(options, ", ")});
  }
  return rows;
}

Listing described_listing(const std::vector<Described>& entries) {
  Listing rows = {{"name", "description"}};
  for (const Described& entry : entries) rows.push_back({entry.name, entry.description});
  return rows;
}

Listing listing_of(const std::string& what) {
  if (what == "devices" || what == "drives") return device_listing();
  if (what == "hosts") return host_listing();
  if (what == "policies") return policy_listing();
  if (what == "formats") return described_listing(list_formats());
  if (what == "profiles") return described_listing(list_profiles());
  const std::vector<std::string> lists = {"devices", "hosts", "policies", "formats", "profiles"};
  throw InputError(unknown_name("list", what, lists));
}

int run_list(const Arguments& arguments) {
  const Listing rows = listing_of(arguments.positional.front());
  TextTable table(rows.front());
  results::Json entries = results::Json::array();
  for (std::size_t i = 1; i < rows.size(); ++i) {
    table.add(rows[i]);
    results::Json& entry = entries.emplace_back();
    for (std::size_t column = 0; column < rows[i].size(); ++column) entry[rows.front()[column]] = rows[i][column];
  }
  fmt::print("{}", arguments.has("json") ? results::json_text(entries) : table.text());
  return 0;
}

}  // namespace

Command list_command() {
  return {"list",
          "devices|hosts|policies|formats|profiles",
          "List what is built in",
          {{"json", "", "Print JSON"}},
          run_list};
}

}  // namespace iowatt::cli

#include <fmt/core.h>

#include <map>
#include <utility>

#include "core/strings.h"
#include "devices/drive_kinds.h"
#include "sim/profiling/profiling.h"
#include "sim/scenario/scenario.h"
#include "tools/manual/manual.h"

namespace iowatt::manual {
namespace {

std::string table_cell(const std::string& text) { return join(split(text, '|'), "\\|"); }

class KeysWriter {
public:
  void add(const ParamTable& table, const std::string& path, const std::string& title, const std::string& lead = "") {
    titles_[&table] = title;
    text += fmt::format("\n## {}\n\n{}| Key | Type | Default | Meaning |\n|---|---|---|---|\n", title,
                        lead.empty() ? "" : lead + "\n\n");
    const Node defaults = table.defaults();
    std::vector<const Param*> within;
    for (const Param& param : table.params()) {
      std::string meaning = param.help;
      if (!param.range.empty()) meaning += fmt::format(" ({})", param.range);
      if (param.nested != nullptr) {
        if (titles_.try_emplace(param.nested, path + param.name).second) within.push_back(&param);
        meaning += fmt::format(". See `{}`", titles_[param.nested]);
      }
      const Node* value = defaults.find(param.name);
      const std::string type = param.choices.empty() ? param.type : join(param.choices, ", ");
      text += fmt::format("| `{}` | {}{} | {} | {} |\n", param.name, param.is_list ? "list of " : "", type,
                          param.required                         ? "required"
                          : value != nullptr && !value->is_map() ? table_cell(to_text(*value))
                                                                 : "",
                          table_cell(meaning));
    }
    for (const Param* param : within) add(*param->nested, path + param->name + ".", path + param->name);
  }

  void add_policies() {
    text += "\n## Policies\n\n| Name | What it does |\n|---|---|\n";
    for (const PolicyKind& kind : policy_kinds()) text += fmt::format("| `{}` | {} |\n", kind.name, kind.description);
    for (const PolicyKind& kind : policy_kinds()) {
      if (kind.params == nullptr || titles_.contains(kind.params)) continue;
      std::vector<std::string> names;
      for (const PolicyKind& other : policy_kinds()) {
        if (other.params == kind.params && &other != &kind) names.push_back("`" + other.name + "`");
      }
      add(*kind.params, kind.name + ".", "policy " + kind.name,
          names.empty() ? "" : "Also of " + join(names, ", ") + ".");
    }
  }

  std::string text;

private:
  std::map<const ParamTable*, std::string> titles_;
};

}  // namespace

std::string keys_page() {
  KeysWriter writer;
  writer.text =
      "# Reference: keys\n\nWritten by `iowatt manual keys`. [Scenarios](../guides/scenarios.md) explains how they "
      "work "
      "together.\n\n"
      "A quantity needs its unit: `10ms`, `1h30min`, `4KiB`, `1GB` (10^9 bytes), `540MB/s`, `1Gbit/s`, `5.9W`, `3kJ`. "
      "A share is\n"
      "`30%` or `0.3`. Where a list is expected, one value stands for a list of one.\n";
  writer.add(scenario::scenario_params(), "", "Scenario");
  std::string introduction = "The keys of a drive file, or of a map in `devices`, beside `base`.";
  for (const DriveKind kind : drive_kinds())
    writer.add(drive_params(kind), std::string(name_of(kind)) + ".", title_of(kind), std::exchange(introduction, ""));
  writer.add_policies();
  for (const profiling::Experiment& experiment : profiling::experiments()) {
    writer.add(*experiment.params, experiment.name + ".", "profile " + experiment.name, experiment.summary + ".");
  }
  return writer.text;
}

}  // namespace iowatt::manual

#include "tools/cli/drive_options.h"

#include <fmt/core.h>

#include "core/strings.h"
#include "devices/drive_model.h"

namespace iowatt::cli {

std::vector<Option> with_drive_overrides(std::vector<Option> options) {
  options.push_back({"state", "STATE", "How an SSD starts: fresh, transition or steady"});
  options.push_back({"set", "KEY=VALUE", "Change a key of the drive; may be repeated"});
  return options;
}

Node hardware_reference(const Arguments& arguments, std::string_view name) {
  const Node given = arguments.node(name);
  Node hardware = Node::map(given.where);
  hardware.set("base", given.text.starts_with('{') ? parse_yaml(given.text, given.where.file) : given);
  for (const std::string& change : arguments.all("set")) {
    const std::size_t equals = change.find('=');
    if (equals == std::string::npos) throw InputError({"--set"}, fmt::format("{} is not KEY=VALUE", quoted(change)));
    const std::string value = change.substr(equals + 1);
    hardware.set(change.substr(0, equals),
                 value.starts_with('[') ? parse_yaml(value, "--set") : Node::scalar(value, {"--set"}));
  }
  return hardware;
}

Node drive_reference(const Arguments& arguments, std::string_view name) {
  Node drive = hardware_reference(arguments, name);
  if (!arguments.has("state") || drive.find("state") != nullptr) return drive;
  if (load_drive(drive)->sheet().kind == DriveKind::ssd) {
    drive.set("state", arguments.node("state"));
  } else {
    warn("--state has no effect on an HDD");
  }
  return drive;
}

}  // namespace iowatt::cli

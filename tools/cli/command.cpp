#include "tools/cli/command.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <sstream>

#include "core/strings.h"

namespace iowatt::cli {
namespace {

namespace po = boost::program_options;

std::string long_name(const Option& option) { return option.name.substr(0, option.name.find(',')); }

std::string with_dashes(std::string name) {
  std::replace(name.begin(), name.end(), '_', '-');
  return name;
}

po::options_description describe_options(const Command& command, bool for_help) {
  po::options_description description("Options", 110, 60);
  for (const Option& option : command.options) {
    if (for_help && option.help.empty()) continue;
    if (option.value.empty() && (for_help || option.name != long_name(option))) {
      description.add_options()(option.name.c_str(), option.help.c_str());
    } else {
      description.add_options()(option.name.c_str(), po::value<std::string>()->value_name(option.value),
                                option.help.c_str());
    }
  }
  description.add_options()("help,h", "Show this help");
  return description;
}

/// Spells a long option as it was declared, whether the user wrote - or _. A bare flag gets its value.
std::string respelled(const Command& command, const std::string& word) {
  if (!word.starts_with("--")) return word;
  const std::size_t end = std::min(word.find('='), word.size());
  for (const Option& option : command.options) {
    if (with_dashes(long_name(option)) == with_dashes(word.substr(2, end - 2))) {
      return "--" + long_name(option) +
             (option.value.empty() && option.name == long_name(option) && end == word.size() ? "=true"
                                                                                             : word.substr(end));
    }
  }
  return word;
}

void check_operands(const Command& command, const std::vector<std::string>& given) {
  std::size_t least = 0;
  std::size_t most = 0;
  for (const std::string& operand : split(command.operands, ' ')) {
    if (operand.empty()) continue;
    least += operand.starts_with('[') ? 0U : 1U;
    most += operand.find("...") == std::string::npos ? 1 : given.size();
  }
  if (given.size() >= least && given.size() <= most) return;
  throw InputError(fmt::format("{}; usage: iowatt {} {} [options]",
                               given.size() < least ? "an operand is missing" : "unexpected " + quoted(given[most]),
                               command.name, command.operands));
}

}  // namespace

std::vector<std::string> Arguments::all(std::string_view name) const {
  const auto found = options.find(name);
  return found == options.end() ? std::vector<std::string>() : found->second;
}

Node Arguments::node(std::string_view name) const {
  if (!has(name)) throw InputError(fmt::format("the option --{} is missing", name));
  return Node::scalar(all(name).back(), {fmt::format("--{}", name)});
}

Node Arguments::map_for(const ParamTable& table) const {
  Node map = Node::map();
  for (const Param& param : table.params()) {
    if (!has(param.name)) continue;
    Node value = node(param.name);
    const bool structured = value.text.starts_with('[') || value.text.starts_with('{');
    if (structured || param.is_list)
      value = parse_yaml(structured ? value.text : "[" + value.text + "]", value.where.file);
    map.set(param.name, std::move(value));
  }
  return map;
}

std::vector<Option> options_for(const ParamTable& table, std::vector<Option> options) {
  for (const Param& param : table.params()) {
    const bool taken =
        std::any_of(options.begin(), options.end(), [&](const Option& o) { return long_name(o) == param.name; });
    if (taken) continue;
    const std::string choices = param.choices.empty() ? "" : " (" + join(param.choices, ", ") + ")";
    options.push_back({param.name, param.type == "boolean" ? "" : "VALUE", param.help + choices});
  }
  return options;
}

Arguments parse_arguments(const Command& command, std::span<const std::string> words) {
  std::vector<std::string> spelled;
  for (const std::string& word : words) spelled.push_back(respelled(command, word));
  const po::options_description description = describe_options(command, false);
  Arguments arguments;
  try {
    const auto style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    const auto parsed = po::command_line_parser(spelled).options(description).style(style).run();
    for (const po::option& option : parsed.options) {
      auto& values = option.string_key.empty() ? arguments.positional : arguments.options[option.string_key];
      values.push_back(option.value.empty() ? "true" : option.value.front());
    }
  } catch (const po::unknown_option& error) {
    std::vector<std::string> names;
    for (const Option& option : command.options) names.push_back("--" + long_name(option));
    throw InputError(unknown_name("option", split(error.get_option_name(), '=').front(), names));
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
  if (!arguments.has("help")) check_operands(command, arguments.positional);
  return arguments;
}

std::string help_text(const Command& command) {
  std::ostringstream options;
  options << describe_options(command, true);
  return fmt::format("Usage: iowatt {} {} [options]\n\n{}.\n\n{}", command.name, command.operands, command.summary,
                     options.str());
}

}  // namespace iowatt::cli

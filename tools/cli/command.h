#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/node.h"
#include "core/params.h"

namespace iowatt::cli {

struct Option {
  std::string name;   ///< "output", or "output,o" with a short form.
  std::string value;  ///< How help names its value; empty for a flag.
  std::string help;   ///< Empty for one that is accepted and not listed.
};

/// A parsed command line.
class Arguments {
public:
  std::vector<std::string> positional;
  std::map<std::string, std::vector<std::string>, std::less<>> options;

  bool has(std::string_view name) const { return options.contains(name); }
  /// Every value of an option that may be repeated.
  std::vector<std::string> all(std::string_view name) const;
  /// The last value, located at its flag. Fails when the option is missing.
  Node node(std::string_view name) const;
  template <class V>
  V get(std::string_view name, V fallback, const Range& range = {}) const {
    return has(name) ? Value<V>::read(node(name), range) : fallback;
  }
  /// The options that `options_for(table)` declared, as a map for that table to read.
  Node map_for(const ParamTable& table) const;
};

/// One command of the program. Help, the man page and shell completion are made from it.
struct Command {
  std::string name;      ///< "run", or "trace stats".
  std::string operands;  ///< "SCENARIO", "TRACE...", "[FILE]": says how many it takes.
  std::string summary;
  std::vector<Option> options;
  int (*run)(const Arguments&);  ///< Returns the exit code, or throws InputError (2) or RunError (1).
  bool hidden = false;           ///< For the program's own use.
};

/// `options`, and one more for each parameter of `table`: --time_unit, also spelled --time-unit.
std::vector<Option> options_for(const ParamTable& table, std::vector<Option> options = {});

/// Throws InputError on an unknown option or a wrong number of operands.
Arguments parse_arguments(const Command& command, std::span<const std::string> words);

std::string help_text(const Command& command);

/// All of them, in the order that help lists them.
std::vector<Command> all_commands();

}  // namespace iowatt::cli

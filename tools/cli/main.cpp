#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "core/strings.h"
#include "core/version.h"
#include "tools/cli/command.h"

namespace iowatt::cli {

#define COMMAND(name) Command name##_command();
#include "tools/cli/commands.inc"
#undef COMMAND

std::vector<Command> all_commands() {
  return {
#define COMMAND(name) name##_command(),
#include "tools/cli/commands.inc"
#undef COMMAND
  };
}

namespace {

std::string overview(const std::vector<Command>& commands) {
  std::string text = "iowatt simulates the energy and the I/O of a data center.\n\nUsage: iowatt COMMAND [options]\n\n";
  for (const Command& command : commands) {
    if (!command.hidden) text += fmt::format("  {:<16}{}\n", command.name, command.summary);
  }
  return text + "\n'iowatt COMMAND --help' gives a command's options.\n";
}

int dispatch(std::vector<std::string> words) {
  const std::vector<Command> commands = all_commands();
  if (words.size() > 1 && words.front() == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  std::vector<std::string> names;
  for (const Command& command : commands) {
    const std::vector<std::string> name = split(command.name, ' ');
    if (words.size() >= name.size() && std::equal(name.begin(), name.end(), words.begin())) {
      const Arguments arguments = parse_arguments(command, std::span(words).subspan(name.size()));
      if (!arguments.has("help")) return command.run(arguments);
      fmt::print("{}", help_text(command));
      return 0;
    }
    if (!command.hidden) names.push_back(command.name);
  }
  if (words.empty()) {
    fmt::print(stderr, "{}", overview(commands));
    return 2;
  }
  if (words.back() == "help" || words.back() == "--help" || words.back() == "-h") {
    fmt::print("{}", overview(commands));
    return 0;
  }
  if (words.front() == "--version") {
    fmt::print("iowatt {}\n", version());
    return 0;
  }
  const bool two_words = words.front() == "trace" && words.size() > 1;
  throw InputError(unknown_name("command", two_words ? "trace " + words[1] : words.front(), names));
}

}  // namespace
}  // namespace iowatt::cli

int main(int argc, char** argv) {
  try {
    const int code = iowatt::cli::dispatch({argv + 1, argv + argc});
    if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return code;
    fmt::print(stderr, "iowatt: cannot write the output: {}\n", std::strerror(errno));
  } catch (const iowatt::InputError& error) {
    fmt::print(stderr, "iowatt: {}\n", error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    std::fputs("iowatt: out of memory\n", stderr);
  } catch (const std::exception& error) {
    fmt::print(stderr, "iowatt: {}\n", error.what());
  }
  return 1;
}

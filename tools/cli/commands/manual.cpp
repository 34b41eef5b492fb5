#include "tools/manual/manual.h"

#include <fmt/core.h>

#include "core/files/files.h"
#include "tools/cli/command.h"
#include "tools/cli/command_pages.h"

namespace iowatt::cli {
namespace {

int put_page(const Arguments& arguments, const std::string& text) {
  arguments.has("output") ? write_atomically(arguments.node("output").text, text) : fmt::print("{}", text);
  return 0;
}

int run_manual(const Arguments& arguments) {
  const std::vector<std::string> names = {"keys", "commands", "results", "man", "bash"};
  const std::vector writers = {manual::keys_page, commands_page, manual::results_page, man_page, bash_completion};
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == arguments.positional.front()) return put_page(arguments, writers[i]());
  }
  throw InputError(unknown_name("page", arguments.positional.front(), names));
}

const Option page_output{"output,o", "FILE", "Write it to this file"};

}  // namespace

Command manual_command() {
  return {"manual",
          "keys|commands|results|man|bash",
          "Print a reference page, the man page or bash completion",
          {page_output},
          run_manual};
}

Command schema_command() {
  return {
      "schema", "", "Print the JSON Schema of scenarios, for editors", {page_output}, [](const Arguments& arguments) {
        return put_page(arguments, manual::scenario_schema());
      }};
}

}  // namespace iowatt::cli

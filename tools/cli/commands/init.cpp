#include <fmt/core.h>

#include <filesystem>

#include "core/config/embedded.h"
#include "core/files/files.h"
#include "core/strings.h"
#include "tools/cli/command.h"

namespace iowatt {
std::span<const EmbeddedFile> embedded_starter();
}

namespace iowatt::cli {

namespace {

int run_init(const Arguments& arguments) {
  std::filesystem::path path = arguments.positional.empty() ? arguments.get<std::string>("output", "scenario.yaml")
                                                            : arguments.positional.front();
  if (std::filesystem::is_directory(path)) path /= "scenario.yaml";
  if (std::filesystem::exists(path) && !arguments.has("force"))
    throw InputError({path.string()}, "the file exists: give another name, or add --force");
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
  write_atomically(path.string(), embedded_starter().front().text);
  fmt::print("Wrote {0}. Next: iowatt run {0}\n", printable(path.string()));
  return 0;
}

}  // namespace

Command init_command() {
  return {"init",
          "[FILE]",
          "Write a commented starter scenario, by default scenario.yaml",
          {{"output,o", "FILE", ""}, {"force", "", "Replace the file if it exists"}},
          run_init};
}

}  // namespace iowatt::cli

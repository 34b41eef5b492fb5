#include "sim/engine/simgrid/platform.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "core/error.h"

namespace iowatt::engine {
namespace {

/// simgrid_platform.cpp is a shared object. It lies beside the program in a build folder, and in lib/iowatt once
/// installed.
std::filesystem::path find_simgrid_module() {
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  const std::filesystem::path built = folder / "iowatt-simgrid.so";
  const std::filesystem::path installed = folder.parent_path() / "lib/iowatt/iowatt-simgrid.so";
  if (std::filesystem::exists(built)) return built;
  if (std::filesystem::exists(installed)) return installed;
  throw RunError(fmt::format("cannot load SimGrid: there is neither {} nor {}. Copy that file along with the program",
                             built.string(), installed.string()));
}

PlatformMaker* load_simgrid_module() {
  void* const library = dlopen(find_simgrid_module().c_str(), RTLD_LAZY);
  void* const maker = library != nullptr ? dlsym(library, "iowatt_make_platform") : nullptr;
  if (maker == nullptr) throw RunError(fmt::format("cannot load SimGrid: {}", dlerror()));
  return reinterpret_cast<PlatformMaker*>(maker);
}

}  // namespace

PlatformMaker& platform_maker() {
  static PlatformMaker* const maker = load_simgrid_module();
  return *maker;
}

}  // namespace iowatt::engine

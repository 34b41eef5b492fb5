#include "sim/engine/platform.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

#include "core/error.h"

namespace iowatt {

/// simgrid_platform.cpp as a shared object. It is built in, so that the program needs no file beside it.
std::string_view embedded_simgrid_module();

namespace {

PlatformMaker* load_simgrid_module() {
  const std::string_view module = embedded_simgrid_module();
  const int file = memfd_create("iowatt-simgrid", MFD_CLOEXEC);
  errno = file < 0 ? errno : EFBIG;  // What a short write means here.
  if (file < 0 || write(file, module.data(), module.size()) != static_cast<ssize_t>(module.size())) {
    throw RunError(fmt::format("cannot load SimGrid: {}", std::strerror(errno)));
  }
  // The file stays open: the loader knows the module by this name. A debugger would take /proc/self for its own.
  void* const library =
      dlopen(fmt::format("{}/fd/{}", std::filesystem::canonical("/proc/self").string(), file).c_str(), RTLD_LAZY);
  void* const maker = library != nullptr ? dlsym(library, "iowatt_make_platform") : nullptr;
  if (maker == nullptr) throw RunError(fmt::format("cannot load SimGrid: {}", dlerror()));
  return reinterpret_cast<PlatformMaker*>(maker);
}

}  // namespace

PlatformMaker& platform_maker() {
  static PlatformMaker* const maker = load_simgrid_module();
  return *maker;
}

}  // namespace iowatt

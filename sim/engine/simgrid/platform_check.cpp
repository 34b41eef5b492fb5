// SimGrid aborts on many faults of a platform file, so a process of its own tries the file first.
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <set>

#include "core/strings.h"
#include "sim/engine/simgrid/platform.h"

namespace iowatt::engine {
namespace {

/// Among more sites than this, only the routes of each with the first and with the next are tried.
constexpr Site most_sites_for_all_routes = 200;
constexpr std::string_view our_mark = "iowatt: ";

void tell(const std::string& message) {
  fmt::print(stderr, "\n{}{}\n", our_mark, message);
  std::fflush(stderr);
}

bool try_route(const Platform& platform, const scenario::Inventory& inventory, Site from, Site to) {
  tell(fmt::format("it has no usable route from {} to {}", quoted(inventory.sites[from].name),
                   quoted(inventory.sites[to].name)));
  const Platform::Path path = platform.route(from, to);
  return !path.links.empty() &&
         std::ranges::all_of(path.links, [](const auto& link) { return link.bandwidth.value > 0; });
}

/// Before each thing that it tries, it writes what is wrong if that fails.
bool try_platform(const scenario::NetworkSpec& network, const scenario::Inventory& inventory) {
  tell("SimGrid cannot read it");
  const Platform& platform = *platform_maker()(network, inventory);
  const auto sites = static_cast<Site>(inventory.sites.size());
  std::set<std::string> names;
  for (Site site = 0; site < sites; ++site) {
    const scenario::SitePlan& plan = inventory.sites[site];
    if (!names.insert(plan.name).second)
      return tell("a host and a store's node are both named " + quoted(plan.name)), false;
    if (!platform.has(site))
      return tell(fmt::format("it has no host named {}{}", quoted(plan.name),
                              plan.store ? ", for that node of a store" : "")),
             false;
  }
  for (Site from = 0; from < sites; ++from) {
    for (Site to = 0; to < from; ++to) {
      if (sites > most_sites_for_all_routes && to == 1) to = from - 1;
      if (!try_route(platform, inventory, from, to) || !try_route(platform, inventory, to, from)) return false;
    }
  }
  return true;
}

/// Our last message, and the first line that SimGrid wrote after it.
std::string cause_in(std::FILE* output) {
  std::string ours;
  std::string theirs;
  for (std::array<char, 1024> buffer{}; std::fgets(buffer.data(), buffer.size(), output) != nullptr;) {
    const std::string_view line = trim(buffer.data());
    if (line.starts_with(our_mark)) {
      ours = line.substr(our_mark.size());
      theirs.clear();
    } else if (theirs.empty() && !line.empty()) {
      theirs = ": " + printable(line);
    }
  }
  return ours + theirs;
}

}  // namespace

void check_platform(const scenario::NetworkSpec& network, const scenario::Inventory& inventory) {
  if (network.platform.empty()) return;
  if (!std::filesystem::is_regular_file(network.platform))
    throw InputError(network.platform_where, "there is no file " + quoted(network.platform));
  platform_maker();
  std::array<int, 2> ends{};
  std::fflush(nullptr);
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0) throw RunError("cannot start a process to try the platform");
  if (child == 0) {
    const rlimit no_core{};
    setrlimit(RLIMIT_CORE, &no_core);
    dup2(ends[1], STDERR_FILENO);
    dup2(ends[1], STDOUT_FILENO);
    try {
      _exit(try_platform(network, inventory) ? 0 : 1);
    } catch (const std::exception& error) {
      fmt::print(stderr, "{}\n", error.what());
      _exit(1);
    }
  }
  close(ends[1]);
  std::FILE* output = fdopen(ends[0], "r");
  const std::string cause = cause_in(output);
  std::fclose(output);
  int status = 0;
  waitpid(child, &status, 0);
  if (status != 0) throw InputError({network.platform}, cause);
}

}  // namespace iowatt::engine

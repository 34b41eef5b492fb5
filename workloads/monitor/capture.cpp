#include "workloads/monitor/capture.h"

#include <algorithm>
#include <set>

#include "core/strings.h"

namespace iowatt::monitor {
namespace {

/// sda for sda1, and nvme0n1 for nvme0n1p1. Empty for a name that no partition has.
std::string_view disk_of_partition(std::string_view name) {
  const std::size_t last = name.find_last_not_of("0123456789");
  if (last == std::string_view::npos || last + 1 == name.size() || last == 0) return {};
  const bool after_digit = name[last] == 'p' && name[last - 1] >= '0' && name[last - 1] <= '9';
  return name.substr(0, after_digit ? last : last + 1);
}

/// sadf may name a device by its numbers, of which 9 is md's, 7 loop's, and 253 usually the device mapper's.
bool is_mapped(std::string_view name) {
  return std::ranges::any_of(std::array{"dm-", "md", "loop", "bcache", "drbd", "mapper/", "dev9-", "dev7-", "dev253-"},
                             [&](const char* start) { return name.starts_with(start); });
}

}  // namespace

MonitorFormat monitor_format_of(std::string_view head) {
  const std::string text = to_lower(head.substr(0, 1 << 16));
  const auto holds = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  if (holds("\"sysstat\"") || holds("avg-cpu:")) return MonitorFormat::iostat;
  if (holds("hostname;interval;timestamp;") || holds("# hostname,interval,") || holds("# hostname\tinterval\t"))
    return MonitorFormat::sadf;
  if (holds("{") && (holds("\"resulttype\"") || holds("\"errortype\"") || (holds("\"result\"") && holds("\"metric\""))))
    return MonitorFormat::prometheus;
  for (const std::string& line : split(text.substr(0, 1 << 13), '\n')) {
    const std::string_view words = trim(line);
    const bool has_rates = words.find(" r/s") != std::string::npos || words.find(" tps ") != std::string::npos ||
                           words.starts_with("r/s ") || words.starts_with("tps ") ||
                           words.find("\tr/s") != std::string::npos;
    if (has_rates && (words.starts_with("device") || words.ends_with("device"))) return MonitorFormat::iostat;
  }
  return MonitorFormat::none;
}

std::vector<bool> repeating_devices(const std::vector<std::string>& names) {
  const std::set<std::string_view> all(names.begin(), names.end());
  const bool any_physical = !std::ranges::all_of(names, is_mapped);
  std::vector<bool> repeats;
  for (const std::string& name : names) {
    const std::string_view disk = disk_of_partition(name);
    repeats.push_back((!disk.empty() && all.contains(disk)) || (any_physical && is_mapped(name)));
  }
  return repeats;
}

}  // namespace iowatt::monitor

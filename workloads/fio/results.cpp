#include "workloads/fio/results.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/files/files.h"
#include "core/limits.h"
#include "core/strings.h"
#include "workloads/fio/measured_options.h"
#include "workloads/generator/job.h"

namespace iowatt::fio {
namespace {

using FioGroup = std::vector<FioEntry>;

/// The tail of several jobs is taken as the mean of theirs.
void add_fio_direction(FioDirection& sum, const FioDirection& part) {
  if (part.iops <= 0) return;
  const double weight = part.iops / (sum.iops + part.iops);
  const auto blend = [&](Duration a, Duration b) {
    return from_seconds(std::lerp(to_seconds(a), to_seconds(b), weight));
  };
  sum = {sum.iops + part.iops, sum.bandwidth + part.bandwidth, blend(sum.mean_latency, part.mean_latency),
         blend(sum.p99_latency, part.p99_latency)};
}

double runtime_ms_of(const FioGroup& group) { return std::ranges::max(group, {}, &FioEntry::runtime_ms).runtime_ms; }

/// A new group starts after `stonewall`, or at once after `new_group`, and the JSON records neither. Their times tell.
void join_groups_that_overlap(std::vector<FioGroup>& groups) {
  if (groups.size() < 2) return;
  const double elapsed_ms = 1000 * groups[0][0].elapsed_s;
  double sum_ms = 0;
  double shortest_ms = INFINITY;
  for (const FioGroup& group : groups) {
    sum_ms += runtime_ms_of(group);
    shortest_ms = std::min(shortest_ms, runtime_ms_of(group));
  }
  const bool has_starts = groups[0][0].start_ms > 0;
  if (!has_starts && (elapsed_ms == 0 || sum_ms <= elapsed_ms)) return;
  if (!has_starts && groups.size() > 2 && elapsed_ms >= 2 * shortest_ms)
    throw InputError("some of its groups ran at the same time, and it does not say which: run fio without new_group");
  std::vector<FioGroup> joined;
  for (FioGroup& group : groups) {
    const bool overlaps =
        !joined.empty() &&
        (!has_starts || group[0].start_ms < joined.back()[0].start_ms + 0.9 * runtime_ms_of(joined.back()));
    if (!overlaps) joined.emplace_back();
    std::ranges::move(group, std::back_inserter(joined.back()));
  }
  groups = std::move(joined);
}

/// The jobs that ran at the same time on one machine.
std::vector<FioGroup> groups_of(std::vector<FioEntry> entries, const std::string& file) {
  std::ranges::stable_sort(entries, {}, &FioEntry::host);
  std::vector<FioGroup> all;
  std::vector<FioGroup> of_host;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const FioEntry& entry = entries[i];
    if (entry.iops() + entry.mixed.iops <= 0)
      warn(fmt::format("{}: job {} read and wrote nothing, and is left out", printable(file), quoted(entry.name)));
    if (entry.iops() + entry.mixed.iops > 0 || entry.trims) {
      if (of_host.empty() || of_host.back()[0].group != entry.group) of_host.emplace_back();
      of_host.back().push_back(entry);
    }
    if (i + 1 < entries.size() && entries[i + 1].host == entry.host) continue;
    join_groups_that_overlap(of_host);
    std::ranges::move(std::exchange(of_host, {}), std::back_inserter(all));
  }
  std::erase_if(all, [](const FioGroup& group) {
    return std::ranges::all_of(group, [](const FioEntry& entry) { return entry.iops() + entry.mixed.iops <= 0; });
  });
  return all;
}

/// Rates add up only if they are over the same stretch of time.
void check_ran_together(const FioGroup& group) {
  const double longest_ms = runtime_ms_of(group);
  const auto delay_ms = [](const FioEntry& entry) {
    const Node* delay = entry.options.find("startdelay");
    const bool is_fixed = delay != nullptr && delay->text.find_first_of("-:") == std::string::npos;
    return is_fixed ? 1000 * to_seconds(generator::parse_fio_time(delay->text, 1_s)) : 0;
  };
  for (const FioEntry& entry : group) {
    if (entry.trims)
      throw InputError(
          fmt::format("job {} trimmed beside reads or writes, which cannot be fitted", quoted(entry.name)));
    const double apart_ms = std::max(longest_ms - entry.runtime_ms, std::abs(delay_ms(entry) - delay_ms(group[0])));
    if (apart_ms <= 0.3 * longest_ms + 50) continue;
    throw InputError(
        fmt::format("job {} ran beside the others of its group for only a part of their time, so their rates "
                    "do not add up: give them one runtime, with time_based",
                    quoted(entry.name)));
  }
}

FioResult result_of(FioGroup group, const std::string& file) {
  check_ran_together(group);
  FioResult result{file, group[0].name};
  for (FioEntry& entry : group) {
    settle_options(entry, std::ranges::count(group, entry.name, &FioEntry::name) == 1);
    add_fio_direction(result.read, entry.read);
    add_fio_direction(result.write, entry.write);
    const auto threads_of = [](const Node& job) {
      return job.find("numjobs") != nullptr ? parse_number(job.find("numjobs")->text) : 1;
    };
    const double threads = threads_of(entry.options);
    result.user_cpu += threads * entry.user_cpu;
    result.system_cpu += threads * entry.system_cpu;
    const bool is_clone = !result.jobs.empty() && entry.name == (&entry - 1)->name &&
                          to_text(result.jobs.back().without("numjobs")) == to_text(entry.options.without("numjobs"));
    if (!is_clone) {
      result.jobs.push_back(entry.options);
    } else {
      const std::string clones = fmt::format("{}", threads_of(result.jobs.back()) + threads);
      result.jobs.back().set("numjobs", Node::scalar(clones, {file}));
    }
  }
  return result;
}

}  // namespace

std::vector<FioResult> parse_fio_results(std::string_view text, const std::string& file) {
  std::vector<FioResult> results;
  for (std::vector<FioEntry>& run : parse_fio_entries(text, file)) {
    located({file}, [&] {
      for (FioGroup& group : groups_of(std::move(run), file)) results.push_back(result_of(std::move(group), file));
    });
  }
  if (results.empty()) throw InputError({file}, "holds no results of fio: write them with fio --output-format=json");
  return results;
}

std::vector<FioResult> read_fio_results(const std::string& path) {
  return parse_fio_results(read_text(path, limits::fio_result_bytes), path);
}

}  // namespace iowatt::fio

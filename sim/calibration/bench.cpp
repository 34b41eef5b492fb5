#include "sim/calibration/bench.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/limits.h"
#include "core/strings.h"
#include "sim/results/drive_figures.h"

namespace iowatt {
namespace {

/// Gives each file its place on the drive.
class BenchFiles {
public:
  BenchFiles(std::span<const FioJob> jobs, Bytes capacity) : capacity_(capacity) {
    for (const FioJob& job : jobs) {
      if (job.filename.empty() || job.file_size == Bytes()) continue;
      Bytes& size = shared_[job.filename].size;
      size = std::max(size, job.file_size + std::min(job.offset_increment, capacity) * (job.clones - 1));
    }
    for (auto& [name, file] : shared_) file.base = allocate(file.size);
  }

  void place(const FioJob& job, std::uint32_t clone, DriveJob& placed) {
    const Bytes shift = std::min(job.offset_increment, capacity_) * clone;
    if (job.file_size == Bytes()) {
      placed.base = std::min(shift, capacity_);
      placed.context.volume_size = capacity_ - placed.base;
      return;
    }
    placed.base = (job.filename.empty() ? allocate(job.file_size + shift) : shared_[job.filename].base) + shift;
    placed.context.volume_size = job.file_size;
  }

private:
  struct File {
    Bytes base;
    Bytes size;
  };

  Bytes allocate(Bytes size) {
    const Bytes base = used_;
    if (base + size > capacity_) {
      throw InputError(
          fmt::format("the jobs' files need {}, and the drive has {}: give a smaller size, or one filename",
                      rounded(base + size), rounded(capacity_)));
    }
    used_ += (size + 1_MiB - 1_B) / (1ULL << 20) * (1ULL << 20);
    return base;
  }

  Bytes capacity_;
  Bytes used_;
  std::map<std::string, File> shared_;
};

Duration end_of_planned_jobs(const DriveRun& run, std::size_t first_of_group) {
  Duration end;
  for (const DriveJob& job : std::span(run.jobs).subspan(first_of_group)) {
    const StreamFacts facts = job.workload->facts(job.context);
    if (facts.total_bytes > Bytes() || facts.length == never) return run.warm_up + run_on_drive(run).duration;
    end = std::max(end, job.start + facts.length);
  }
  return end;
}

}  // namespace

DriveRun plan_bench(std::shared_ptr<const DriveModel> drive, std::span<const FioJob> jobs, Random random,
                    Fidelity fidelity) {
  BenchFiles files(jobs, drive->sheet().capacity);
  DriveRun run{.drive = std::move(drive), .fidelity = fidelity, .random = random.fork("drive"), .by_direction = true};
  Duration group_start;
  std::size_t first_of_group = 0;
  for (const FioJob& job : jobs) {
    if (job.stonewall && !run.jobs.empty()) {
      group_start = end_of_planned_jobs(run, first_of_group);
      first_of_group = run.jobs.size();
    }
    if (job.ramp_time > Duration() && first_of_group == 0)
      run.warm_up = std::max(run.warm_up, job.start_delay + job.ramp_time);
    if (job.ramp_time > Duration() && first_of_group > 0)
      warn("after a stonewall, a job's figures include its ramp_time");
    for (std::uint32_t clone = 0; clone < job.clones; ++clone) {
      if (run.jobs.size() == limits::fio_jobs)
        throw InputError(fmt::format("over the limit of {} jobs", limits::fio_jobs));
      DriveJob placed{.name = job.clones > 1 ? fmt::format("{}.{}", job.name, clone) : job.name,
                      .workload = job.workload,
                      .context = {.random = random.fork(run.jobs.size())},
                      .start = group_start + job.start_delay};
      files.place(job, clone, placed);
      run.jobs.push_back(std::move(placed));
    }
  }
  return run;
}

Figures figures_of(const JobOutcome& job) {
  const IoTally& tally = job.tally;
  const double seconds = to_seconds(job.elapsed);
  Figures figures;
  figures.set("duration_s", seconds);
  set_io(figures, tally, job.latencies, job.elapsed);
  const auto set_direction = [&](const std::string& name, double requests, double bytes, std::size_t index) {
    figures.set("io." + name + ".iops", ratio(requests, seconds));
    figures.set("io." + name + ".bytes_per_s", ratio(bytes, seconds));
    if (!job.by_direction.empty()) set_latency(figures, "io." + name + ".latency_us", job.by_direction[index]);
  };
  set_direction("read", tally.reads, tally.bytes_read, 0);
  set_direction("write", tally.writes, tally.bytes_written, 1);
  return figures;
}

}  // namespace iowatt

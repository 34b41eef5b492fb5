#include "sim/calibration/bench.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/limits.h"
#include "core/strings.h"
#include "sim/results/figures/drive_figures.h"

namespace iowatt::calibration {
namespace {

/// Gives each file its place on the drive.
class BenchFiles {
public:
  BenchFiles(std::span<const fio::FioJob> jobs, Bytes capacity) : capacity_(capacity) {
    for (const fio::FioJob& job : jobs) {
      if (job.filename.empty() || job.file_size == Bytes()) continue;
      Bytes& size = shared_[job.filename].size;
      size = std::max(size, job.file_size + std::min(job.offset_increment.of(capacity), capacity) * (job.clones - 1));
    }
    for (auto& [name, file] : shared_) file.base = allocate(file.size);
  }

  void place(const fio::FioJob& job, std::uint32_t clone, io::DriveJob& placed) {
    const Bytes shift = std::min(job.offset_increment.of(capacity_), capacity_) * clone;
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

/// A name that no job file can give.
constexpr const char* ramp_name = "\n";

Duration runtime_of(const fio::FioJob& job) {
  return job.workload->facts({.volume_size = Bytes(1ULL << 60), .random = Random()}).length;
}

/// When all the jobs start and ramp up together, and end by their time, the run's warm-up is their ramp.
bool ramp_together(std::span<const fio::FioJob> jobs) {
  return std::ranges::all_of(jobs, [&](const fio::FioJob& job) {
    const StreamFacts facts = job.workload->facts({.volume_size = Bytes(1ULL << 60), .random = Random()});
    return job.ramp_time == jobs[0].ramp_time && job.start_delay == jobs[0].start_delay && job.ramp_time > Duration() &&
           facts.total_bytes == Bytes() && (!job.stonewall || &job == jobs.data());
  });
}

class BenchPlan {
public:
  BenchPlan(io::DriveRun run, std::span<const fio::FioJob> jobs, Random random)
      : run_(std::move(run)),
        files_(jobs, run_.drive->sheet().capacity),
        random_(random),
        ramp_together_(ramp_together(jobs)) {
    if (ramp_together_) run_.warm_up = jobs[0].start_delay + jobs[0].ramp_time;
  }

  void add(const fio::FioJob& job) {
    if (job.stonewall && !run_.jobs.empty()) {
      end_with_the_first();
      group_start_ = std::max(group_start_, std::ranges::max(ends_of_group()));
      first_of_group_ = run_.jobs.size();
      group_.clear();
    }
    for (std::uint32_t clone = 0; clone < job.clones; ++clone) {
      if (run_.jobs.size() >= limits::fio_jobs)
        throw InputError(fmt::format("over the limit of {} jobs", limits::fio_jobs));
      // fio counts a delay from its own start, and not from the stonewall.
      io::DriveJob placed{.name = job.clones > 1 ? fmt::format("{}.{}", job.name, clone) : job.name,
                          .workload = job.workload,
                          .context = {.random = random_.fork(run_.jobs.size())},
                          .start = std::max(group_start_, job.start_delay)};
      files_.place(job, clone, placed);
      if (ramp_together_) {
        placed.workload = job.lasting(std::min(never, runtime_of(job) + job.ramp_time));
      } else if (job.ramp_time > Duration()) {
        add_ramp(job, placed);
      }
      run_.jobs.push_back(std::move(placed));
      group_.push_back(&job);
    }
  }

  io::DriveRun finish() && {
    end_with_the_first();
    return std::move(run_);
  }

private:
  /// The ramp is a stream of its own, which the job then follows. A job that is done within its ramp is reported whole.
  void add_ramp(const fio::FioJob& job, io::DriveJob& placed) {
    io::DriveJob ramp = placed;
    ramp.name = ramp_name;
    ramp.workload = job.lasting(job.ramp_time);
    run_.jobs.push_back(ramp);
    if (ramp.workload->facts(ramp.context).total_bytes > Bytes() &&
        io::run_on_drive(run_).jobs.back().elapsed < job.ramp_time * 99 / 100) {
      return run_.jobs.pop_back();
    }
    group_.push_back(nullptr);
    placed.start += job.ramp_time;
    placed.context.random = placed.context.random.fork("after the ramp");
  }

  /// Where a job ends by its size, only a run tells when.
  std::vector<Duration> ends_of_group() const {
    std::optional<io::DriveOutcome> outcome;
    std::vector<Duration> ends;
    for (std::size_t i = first_of_group_; i < run_.jobs.size(); ++i) {
      const io::DriveJob& job = run_.jobs[i];
      const StreamFacts facts = job.workload->facts(job.context);
      const bool by_time = facts.total_bytes == Bytes() && facts.length != never;
      if (!by_time && !outcome) outcome = io::run_on_drive(run_);
      if (job.name == ramp_name) continue;
      ends.push_back(by_time ? job.start + facts.length : std::max(job.start, run_.warm_up) + outcome->jobs[i].elapsed);
    }
    return ends;
  }

  void end_with_the_first() {
    if (group_.size() < 2 ||
        std::ranges::none_of(group_, [](const fio::FioJob* job) { return job != nullptr && job->exit_all; }))
      return;
    const Duration end = std::ranges::min(ends_of_group());
    for (std::size_t i = 0; i < group_.size(); ++i) {
      io::DriveJob& job = run_.jobs[first_of_group_ + i];
      const fio::FioJob& written = *group_[group_[i] == nullptr ? i + 1 : i];
      job.start = std::min(job.start, end);
      job.workload = written.lasting(std::min(job.workload->facts(job.context).length, end - job.start));
    }
  }

  io::DriveRun run_;
  BenchFiles files_;
  Random random_;
  bool ramp_together_;
  Duration group_start_;
  std::size_t first_of_group_ = 0;
  std::vector<const fio::FioJob*> group_;  ///< For each stream since the last stonewall; null for a ramp.
};

}  // namespace

io::DriveRun plan_bench(std::shared_ptr<const DriveModel> drive, std::span<const fio::FioJob> jobs, Random random,
                        scenario::Fidelity fidelity) {
  BenchPlan plan(
      {.drive = std::move(drive), .fidelity = fidelity, .random = random.fork("drive"), .by_direction = true}, jobs,
      random);
  for (const fio::FioJob& job : jobs) plan.add(job);
  return std::move(plan).finish();
}

bool is_ramp(const io::DriveJob& job) { return job.name == ramp_name; }

void leave_out_ramps(io::DriveRun& run, io::DriveOutcome& outcome) {
  if (std::ranges::none_of(run.jobs, is_ramp)) return;
  std::vector<io::JobOutcome> all = std::exchange(outcome.jobs, {});
  outcome.total = {};
  outcome.latencies = {};
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (is_ramp(run.jobs[i])) continue;
    outcome.total += all[i].tally;
    outcome.latencies.merge(all[i].latencies);
    outcome.jobs.push_back(std::move(all[i]));
  }
  std::erase_if(run.jobs, is_ramp);
}

results::Figures figures_of(const io::JobOutcome& job) {
  const io::IoTally& tally = job.tally;
  const double seconds = to_seconds(job.elapsed);
  results::Figures figures;
  figures.set("duration_s", seconds);
  results::set_io(figures, tally, job.latencies, job.elapsed);
  const auto set_direction = [&](const std::string& name, double requests, double bytes, std::size_t index) {
    figures.set("io." + name + ".iops", ratio(requests, seconds));
    figures.set("io." + name + ".bytes_per_s", ratio(bytes, seconds));
    if (!job.by_direction.empty()) results::set_latency(figures, "io." + name + ".latency_us", job.by_direction[index]);
  };
  set_direction("read", tally.reads, tally.bytes_read, 0);
  set_direction("write", tally.writes, tally.bytes_written, 1);
  return figures;
}

}  // namespace iowatt::calibration

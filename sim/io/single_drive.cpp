#include "sim/io/single_drive.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/strings.h"

namespace iowatt::io {
namespace {

StreamPlan plan_for(const DriveJob& job, const DriveRun& run) {
  const StreamFacts facts = job.workload->facts(job.context);
  const Bytes size = job.context.volume_size;
  const DriveSheet& sheet = run.drive->sheet();
  if (facts.extent > size && job.fit == Fit::error) {
    throw InputError(fmt::format("{} needs {} bytes ({}), and has {}", quoted(job.name), facts.extent.value,
                                 rounded(facts.extent), rounded(size)));
  }
  if (job.base + size > sheet.capacity) {
    throw InputError(fmt::format("{} ends at {}, past the {} of {}", quoted(job.name), rounded(job.base + size),
                                 rounded(sheet.capacity), quoted(sheet.name)));
  }
  if (!facts.finite && run.duration == never) {
    throw InputError(fmt::format("{} never ends: give the run a duration", quoted(job.name)));
  }
  return {.workload = job.workload.get(),
          .context = job.context,
          .facts = facts,
          .start = job.start,
          .fit = job.fit,
          .layout = {.targets = {{0, job.base.value}}},
          .by_direction = run.by_direction,
          .watched = true,
          .recent_requests = run.recent_requests};
}

}  // namespace

DriveOutcome run_on_drive(const DriveRun& run) {
  const std::unique_ptr<IoModel> io_model = make_io_model(run.fidelity);
  io_model->set_power(io_model->add_drive(run.drive, run.random), true);
  std::vector<std::shared_ptr<IoStream>> streams;
  for (const DriveJob& job : run.jobs) streams.push_back(io_model->start(plan_for(job, run)));

  Duration now;
  const auto snapshot = [&] {
    DriveWindow state{.to = now, .drive = io_model->counters(0)};
    for (const auto& stream : streams) state.jobs.push_back(stream->tally());
    return state;
  };
  const auto running = [](const auto& stream) { return stream->finished() == never; };
  const auto run_until = [&](Duration until) {
    while (io_model->now() < until && std::ranges::any_of(streams, running)) {
      io_model->advance(until);
      io_model->take_ended();
    }
    return io_model->now();
  };
  const bool windowed = static_cast<bool>(run.on_window);
  DriveWindow first = snapshot();
  DriveWindow last = first;
  while (now < run.duration && std::ranges::any_of(streams, running)) {
    Duration until = windowed ? std::min(run.duration, last.to + run.window) : run.duration;
    if (now < run.warm_up) until = std::min(until, run.warm_up);
    now = run_until(until);
    if (now == never) throw RunError("the run has stalled: requests wait, and nothing will serve them");
    if (now == run.warm_up && now > Duration()) {
      first = snapshot();
      io_model->start_measuring();
    }
    if (!windowed || now == last.to) continue;
    DriveWindow window = snapshot();
    std::swap(window, last);
    window.from = std::exchange(window.to, now);
    window.drive = since(last.drive, window.drive);
    for (std::size_t i = 0; i < streams.size(); ++i) window.jobs[i] = last.jobs[i].since(window.jobs[i]);
    run.on_window(window);
  }
  if (now < run.warm_up) throw InputError(fmt::format("every job ended after {}, within the warm-up", rounded(now)));

  DriveOutcome outcome{.duration = now - first.to,
                       .latencies = io_model->latencies(),
                       .drive = since(io_model->counters(0), first.drive),
                       .saturated = io_model->overload(0).saturated(now - first.to)};
  outcome.jobs.reserve(streams.size());
  for (std::size_t i = 0; i < streams.size(); ++i) {
    IoStream& stream = *streams[i];
    stream.stop();
    JobOutcome& job = outcome.jobs.emplace_back();
    job.tally = stream.tally().since(first.jobs[i]);
    job.recent = stream.recent();
    job.elapsed = std::max(Duration(), stream.finished() - std::max(first.to, run.jobs[i].start));
    if (stream.latencies() != nullptr && job.tally.completed > 0) job.latencies = *stream.latencies();
    if (stream.latencies(Op::read) != nullptr)
      job.by_direction = {*stream.latencies(Op::read), *stream.latencies(Op::write)};
    outcome.total += job.tally;
  }
  return outcome;
}

}  // namespace iowatt::io

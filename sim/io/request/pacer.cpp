#include "sim/io/request/pacer.h"

#include <cmath>

#include "core/ratio.h"

namespace iowatt::io {
namespace {

constexpr std::size_t batch_requests = 64;

}  // namespace

Pacer::Pacer(const StreamPlan& plan)
    : plan_(plan),
      turns_(plan.facts.pacing.depth, plan.start),
      batch_(batch_requests),
      source_(fitted(plan.workload->open(plan.context), plan.fit, plan.facts.extent, plan.context.volume_size)) {}

bool Pacer::read_batch() {
  head_ = 0;
  filled_ = static_cast<std::uint32_t>(source_->read(batch_));
  ended_ = filled_ == 0;
  if (!ended_) size_window();
  return !ended_;
}

void Pacer::set_window(const Window& window) {
  window_ = window;
  size_window();
}

void Pacer::size_window() {
  most_outstanding_ = window_.queued;
  if (window_.delay == Duration() || filled_ == 0) return;
  // Twice the rate of this batch, since the next may be faster.
  const double iops = ratio(2.0 * filled_, to_seconds(batch_[filled_ - 1].due - batch_[0].due), HUGE_VAL);
  constexpr double most_on_their_way = 1e6;
  most_outstanding_ += static_cast<std::uint32_t>(
      std::min(most_on_their_way, std::min(iops, window_.most_iops) * to_seconds(window_.delay)));
}

/// A stream that is paced by the clock lasts its whole length, even if its last seconds are silent. A paced copy lasts
/// until its last request's time is up, so that one after another keep the pace.
Duration Pacer::finish_time(Duration now, Duration allowed) const {
  const Duration length = timed_out_ ? plan_.facts.pacing.stop : closed() ? never : plan_.facts.length;
  const Duration end = std::max(now, plan_.start + (length == never ? Duration() : length));
  return plan_.sources.empty() ? end : std::max(end, allowed);
}

std::uint64_t Pacer::finish(Duration now) {
  std::uint64_t backlog = 0;
  for (; !closed() && next_due() < now; ++backlog) {
    ++head_;
    advance();
  }
  ended_ = true;
  source_.reset();
  next_event_ = never;
  return backlog;
}

}  // namespace iowatt::io

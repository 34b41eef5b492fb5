#include "sim/engine/slo/misses.h"

#include <algorithm>

#include "core/ratio.h"

namespace iowatt::engine {
namespace {

Duration lag_in(const WindowOfVolume& window, io::IoStream& stream) {
  return window.final_lag ? *window.final_lag : stream.lag();
}

/// A volume is owed its rate only for the time in which it waits, and only if it ends the window behind: one that got
/// all that it asked for has no complaint. Requests that are in flight at the window's edge are no shortfall.
void find_short_rates(const Objectives& slo, const WindowOfVolume& window, io::IoStream& stream,
                      std::vector<Miss>& misses) {
  if (lag_in(window, stream) <= window.length / 100) return;
  const io::IoTally& got = window.got;
  const double in_flight = std::max(1U, stream.plan().facts.pacing.depth);
  const double waiting_s = std::min(got.waiting_s, to_seconds(window.up));
  const double bytes_in_flight = got.completed > 0 ? in_flight * got.bytes() / got.completed : 0;
  if (slo.iops && got.completed + in_flight < *slo.iops * waiting_s)
    misses.push_back({SloKind::iops, *slo.iops, got.completed / waiting_s});
  if (slo.bandwidth && got.bytes() + bytes_in_flight < slo.bandwidth->value * waiting_s &&
      (got.completed > 0 || waiting_s > to_seconds(window.length) / 100))
    misses.push_back({SloKind::bandwidth, slo.bandwidth->value, got.bytes() / waiting_s});
}

void find_losses(const Objectives& slo, const io::IoTally& got, const io::IoTally& alone, std::vector<Miss>& misses) {
  if (alone.completed == 0) return;
  // A request that completes just across the window's edge is no loss.
  const double slack = alone.bytes() / alone.completed;
  if (slo.bandwidth_loss && got.bytes() + slack < (1 - slo.bandwidth_loss->value) * alone.bytes())
    misses.push_back({SloKind::bandwidth_loss, slo.bandwidth_loss->value, 1 - got.bytes() / alone.bytes()});
  const double latency_s = to_seconds(got.mean_latency());
  const double alone_s = to_seconds(alone.mean_latency());
  if (slo.latency_loss && latency_s > (1 + slo.latency_loss->value) * alone_s)
    misses.push_back({SloKind::latency_loss, slo.latency_loss->value, latency_s / std::max(1e-9, alone_s) - 1});
}

/// Nothing has completed in a whole window, so a latency is at least the time for which it has waited.
Miss standstill(const Objectives& slo, const WindowOfVolume& window, io::IoStream& stream) {
  const bool closed = stream.plan().facts.pacing.depth > 0;
  const Duration waited = closed ? window.length : std::max(window.length, lag_in(window, stream));
  if (slo.p99 && waited > *slo.p99) return {SloKind::p99, to_microseconds(*slo.p99), to_microseconds(waited)};
  if (slo.mean && waited > *slo.mean) return {SloKind::mean, to_microseconds(*slo.mean), to_microseconds(waited)};
  return {SloKind::availability, 1, 0};
}

}  // namespace

void find_misses(const Objectives& slo, const WindowOfVolume& window, io::IoStream& stream, std::vector<Miss>& misses) {
  const io::IoTally& got = window.got;
  if (slo.p99 && window.over_limit > 0.01 * got.completed) misses.push_back({SloKind::p99, to_microseconds(*slo.p99)});
  if (slo.mean && got.mean_latency() > *slo.mean)
    misses.push_back({SloKind::mean, to_microseconds(*slo.mean), to_microseconds(got.mean_latency())});
  if (slo.iops || slo.bandwidth) find_short_rates(slo, window, stream, misses);
  if (window.alone != nullptr) find_losses(slo, got, *window.alone, misses);
  if (got.failed > 0) misses.push_back({SloKind::failed_requests, 0, got.failed / (got.failed + got.completed)});
  if (misses.empty() && got.completed == 0 && got.waiting_s >= 0.999 * to_seconds(window.length))
    misses.push_back(standstill(slo, window, stream));
}

const io::Excess& find_cause(Miss& miss, const WindowOfVolume& window, const io::StreamPlan& plan,
                             const io::SlowRequests& slow_requests) {
  static const io::Excess nobody;
  if (miss.slo == SloKind::failed_requests) return nobody;
  const io::IoTally& got = window.got;
  const bool of_tail = miss.slo == SloKind::p99;
  if (of_tail && got.completed > 0) {
    // Where the count over the limit was drawn, the latencies are those that were expected.
    const Duration p99 = slow_requests.exceeded_by(0.01 * got.completed * ratio(got.over_limit, window.over_limit, 1));
    miss.measured = to_microseconds(std::max(p99, plan.latency_limit + 1_ns));
  }
  const io::Excess& excess = of_tail ? slow_requests.of_tail : slow_requests.of_bulk;
  io::ByCause time = excess.by_cause();
  // Service counts only as far as the objective does not allow for it. Alone, a volume has the same.
  if (miss.slo == SloKind::mean && plan.explained_above == Duration())
    time[io::Cause::service] -= got.completed * miss.limit * 1e-6;
  if (miss.slo == SloKind::bandwidth_loss || miss.slo == SloKind::latency_loss) time[io::Cause::service] = 0;
  miss.cause = time.greatest();
  return excess;
}

Duration bulk_limit_of(const Objectives& slo) {
  return slo.iops || slo.bandwidth || slo.bandwidth_loss || slo.latency_loss ? Duration() : slo.mean.value_or(never);
}

}  // namespace iowatt::engine

#include "sim/engine/storage/requests_due.h"

#include <algorithm>
#include <array>
#include <span>

namespace iowatt::engine {
namespace {

double count_requests(const io::StreamPlan& plan, Duration age) {
  const auto source = fitted(plan.workload->open(plan.context), plan.fit, plan.facts.extent, plan.context.volume_size);
  std::array<Request, 64> batch;
  double count = 0;
  while (const std::size_t filled = source->read(batch)) {
    for (const Request& request : std::span(batch).first(filled)) {
      if (request.due >= age) return count;
      ++count;
    }
  }
  return count;
}

double integrate_rates(const io::StreamPlan& plan, Duration age) {
  const auto source = plan.workload->open_rates(plan.context);
  const Duration end = std::min(age, std::max(plan.facts.length, 1_ns));
  double count = 0;
  double bytes = 0;
  for (Duration from; from < end;) {
    const Duration to =
        std::min(end, std::max(source->steady_until(from), from + std::max(source->resolution(), 1_ns)));
    const IoRates rates = source->over(from, to);
    count += rates.iops * to_seconds(to - from);
    bytes += rates.iops * to_seconds(to - from) * rates.mean_size();
    from = to;
  }
  const auto most_bytes = static_cast<double>(plan.facts.total_bytes.value);
  return most_bytes > 0 && bytes > most_bytes ? count * most_bytes / bytes : count;
}

}  // namespace

double requests_due(const io::StreamPlan& plan, Duration time, scenario::Fidelity fidelity) {
  const Duration age = std::min(time - plan.start, plan.facts.pacing.stop);
  return fidelity == scenario::Fidelity::request ? count_requests(plan, age) : integrate_rates(plan, age);
}

}  // namespace iowatt::engine

#include "sim/engine/slo/violations.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/ratio.h"

namespace iowatt::engine {
namespace {

constexpr std::int64_t most_intervals = 120;
/// Where all others together have had less of a station than this, a volume is in its own way.
constexpr double least_share_of_neighbours = 0.2;

bool starts_earlier(const Violation& a, const Violation& b) {
  return std::tuple(a.start, a.volume, a.miss.slo) < std::tuple(b.start, b.volume, b.miss.slo);
}

bool is_worse(const Violation& a, const Violation& b) {
  const auto badness = [](const Violation& each) { return std::pair(each.end - each.start, each.miss.severity()); };
  return badness(a) != badness(b) ? badness(a) > badness(b) : starts_earlier(a, b);
}

/// Adds to a heap, and returns what no longer fits.
template <class Order>
std::optional<Violation> push_bounded(std::vector<Violation>& heap, const Violation& added, const Order& order) {
  heap.push_back(added);
  std::push_heap(heap.begin(), heap.end(), order);
  if (heap.size() <= ViolationLog::most_of_each) return std::nullopt;
  std::pop_heap(heap.begin(), heap.end(), order);
  const Violation last = heap.back();
  heap.pop_back();
  return last;
}

}  // namespace

double Miss::severity() const { return ratio(std::abs(measured - limit), std::max(measured, limit)); }

void ViolationLog::add(const Volume& volume, Duration start, Duration end, const Miss& miss, const io::Excess& excess) {
  start = std::max(start, from_);
  if (end <= start) return;
  const auto [entry, is_new] = open_.try_emplace({volume.id, miss.slo});
  Open& stretch = entry->second;
  Violation& known = stretch.violation;
  if (is_new || start > known.end || miss.cause != known.miss.cause) {
    if (!is_new) keep(stretch);
    stretch = {{volume.id, start, end, miss}, volume.guest};
  }
  known.end = end;
  if (std::abs(miss.measured - miss.limit) > std::abs(known.miss.measured - miss.limit)) known.miss = miss;
  // Each window counts by its length, or the last of a growing backlog would outweigh all the others.
  stretch.excess.merge(excess, ratio(to_seconds(end - start), excess.by_cause()[miss.cause]));
}

std::optional<io::Cause> ViolationLog::cause_until(VolumeId volume, SloKind slo, Duration until) const {
  const auto found = open_.find({volume, slo});
  if (found == open_.end() || found->second.violation.end < until) return std::nullopt;
  return found->second.violation.miss.cause;
}

void ViolationLog::count(Duration start, Duration end, io::Cause cause) {
  auto& [interval, sums] = result_.over_time;
  while (end - from_ > interval * most_intervals) {
    interval = interval * 2;
    std::vector<io::ByCause> halved((sums.size() + 1) / 2);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      for (std::size_t each = 0; each < io::cause_names.size(); ++each)
        halved[i / 2].seconds[each] += sums[i].seconds[each];
    }
    sums = std::move(halved);
  }
  for (start = std::max(start, from_); start < end;) {
    const std::int64_t number = (start - from_).value / interval.value;
    const Duration until = std::min(end, from_ + interval * (number + 1));
    sums.resize(std::max(sums.size(), static_cast<std::size_t>(number) + 1));
    sums[static_cast<std::size_t>(number)][cause] += to_seconds(until - start);
    start = until;
  }
}

io::Owner ViolationLog::neighbour_in(const Open& stretch) {
  const io::Cause cause = stretch.violation.miss.cause;
  double of_others = stretch.excess.by_cause()[cause];
  const double all = of_others;
  const io::Excess::Blame* greatest = nullptr;
  for (const io::Excess::Blame& blame : stretch.excess.blames()) {
    if (blame.cause != cause) continue;
    if (blame.owner.id == (blame.owner.kind == io::Owner::Kind::guest ? stretch.guest : stretch.violation.volume)) {
      of_others -= blame.seconds;
    } else if (greatest == nullptr || blame.seconds > greatest->seconds) {
      greatest = &blame;
    }
  }
  return greatest != nullptr && of_others >= least_share_of_neighbours * all ? greatest->owner : io::Owner();
}

void ViolationLog::keep(const Open& stretch) {
  Violation violation = stretch.violation;
  violation.neighbour = neighbour_in(stretch);
  const std::optional<Violation> later = push_bounded(first_, violation, starts_earlier);
  if (later && push_bounded(worst_, *later, is_worse)) ++result_.left_out;
}

Violations ViolationLog::finish(Duration now) {
  for (auto& entry : open_) {
    entry.second.violation.end = std::min(entry.second.violation.end, now);
    keep(entry.second);
  }
  result_.kept = std::move(first_);
  result_.kept.insert(result_.kept.end(), worst_.begin(), worst_.end());
  std::ranges::sort(result_.kept, starts_earlier);
  return std::move(result_);
}

}  // namespace iowatt::engine

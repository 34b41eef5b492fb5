#include "sim/results/floor/least_power.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace iowatt::results {

LeastPower::LeastPower(std::vector<HostKind> kinds, double undone_price)
    : kinds_(std::move(kinds)), undone_price_(undone_price), least_slope_(undone_price) {
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
    add_segments(kind, false);
    add_segments(kind, true);
  }
  std::ranges::stable_sort(segments_, {}, &Segment::slope);
  if (!segments_.empty()) least_slope_ = std::min(least_slope_, segments_.front().slope);
  for (std::size_t resource = 0; resource < thriftiest_.size(); ++resource) {
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      if (kinds_[kind].room[resource] > 0) thriftiest_[resource].push_back(kind);
    }
    std::ranges::stable_sort(thriftiest_[resource], {},
                             [&](std::size_t kind) { return idle(kind) / kinds_[kind].room[resource]; });
  }
}

void LeastPower::add_segments(std::size_t kind, bool with_idle) {
  using Point = HostKind::Point;
  const auto slope = [](const Point& from, const Point& to) { return (to.watts - from.watts) / (to.load - from.load); };
  std::vector<Point> hull = {{0, with_idle ? 0 : idle(kind)}};
  for (const Point& point : kinds_[kind].curve) {
    if (point.load <= hull.back().load) continue;
    while (hull.size() > 1 && slope(hull[hull.size() - 2], hull.back()) >= slope(hull.back(), point)) hull.pop_back();
    hull.push_back(point);
  }
  for (std::size_t i = 1; i < hull.size(); ++i)
    segments_.push_back({kind, with_idle, hull[i].load - hull[i - 1].load, slope(hull[i - 1], hull[i])});
}

/// The idle power of the parts of hosts that must be on beyond the least counts.
double LeastPower::power_for_room(const Counts& counts, std::size_t resource, double needed) const {
  // Sums of fractions of cores are not exact.
  needed *= 1 - 1e-9;
  for (const std::size_t kind : thriftiest_[resource]) needed -= counts[kind][0] * kinds_[kind].room[resource];
  double watts = 0;
  for (const std::size_t kind : thriftiest_[resource]) {
    if (needed <= 0) break;
    const double taken = std::min(needed, (counts[kind][1] - counts[kind][0]) * kinds_[kind].room[resource]);
    watts += idle(kind) * taken / kinds_[kind].room[resource];
    needed -= taken;
  }
  return needed > 0 ? HUGE_VAL : watts;
}

/// Hosts beyond the least counts carry load too: either `with_idle`, for their share of their idle power, or for
/// nothing.
double LeastPower::power_for_load(const Counts& counts, double load, bool with_idle) const {
  double watts = 0;
  for (const Segment& segment : segments_) {
    if (load <= 0 || segment.slope >= undone_price_) break;
    const auto& [least, most] = counts[segment.kind];
    const double hosts = segment.with_idle ? (with_idle ? most - least : 0) : (with_idle ? least : most);
    const double taken = std::min(load, hosts * segment.load);
    watts += taken * segment.slope;
    load -= taken;
  }
  return watts + std::max(load, 0.0) * undone_price_;
}

double LeastPower::bound(const Counts& counts, const Room& room, double load) const {
  double watts = 0;
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) watts += counts[kind][0] * idle(kind);
  double for_room = 0;
  for (std::size_t resource = 0; resource < room.size(); ++resource) {
    if (room[resource] > 0) for_room = std::max(for_room, power_for_room(counts, resource, room[resource]));
  }
  return watts + std::max(for_room + power_for_load(counts, load, false), power_for_load(counts, load, true));
}

double LeastPower::of(const Room& room, double load, int most_branches) const {
  Counts all;
  for (const HostKind& kind : kinds_) all.push_back({0, kind.count});
  std::multimap<double, Counts> open = {{bound(all, room, load), all}};
  for (; most_branches > 0; --most_branches) {
    const Counts& best = open.begin()->second;
    const auto doubt = [&](std::size_t kind) { return (best[kind][1] - best[kind][0]) * (idle(kind) + 1); };
    std::size_t widest = 0;
    for (std::size_t kind = 1; kind < kinds_.size(); ++kind) widest = doubt(kind) > doubt(widest) ? kind : widest;
    if (doubt(widest) == 0) break;
    auto fewer = open.extract(open.begin());
    Counts more = fewer.mapped();
    const double middle = std::floor((more[widest][0] + more[widest][1]) / 2);
    fewer.mapped()[widest][1] = middle;
    more[widest][0] = middle + 1;
    fewer.key() = bound(fewer.mapped(), room, load);
    open.insert(std::move(fewer));
    const double of_more = bound(more, room, load);
    open.emplace(of_more, std::move(more));
  }
  return open.begin()->first;
}

}  // namespace iowatt::results

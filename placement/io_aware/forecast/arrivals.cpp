#include "placement/io_aware/forecast/arrivals.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace iowatt::io_aware {
namespace {

/// The rate is that of the last `many` arrivals, unless the last `few` show that it has leapt.
constexpr std::size_t many_arrivals = 32;
constexpr std::size_t few_arrivals = 4;
/// After so many mean gaps with no arrival, the stream of them is taken to have ended.
constexpr double gaps_of_silence = 7;
/// Standard deviations of room to keep.
constexpr double readiness = 3;
/// However uncertain the rate, it keeps room for no more than this many times the guests that it has seen.
constexpr std::size_t most_for_each_seen = 3;
constexpr std::size_t most_expected = 200;
/// The gap that is assumed until a second arrival shows one.
constexpr Duration first_gap = 30_s;

template <class T>
void push_keeping(std::deque<T>& recent, const T& latest, std::size_t most) {
  recent.push_back(latest);
  if (recent.size() > most) recent.pop_front();
}

}  // namespace

void ArrivalForecast::note_arrivals(std::span<const GuestId> guests, const ClusterView& cluster) {
  if (rate(cluster.now) <= 0) began_ = cluster.now;
  std::map<std::uint32_t, int> of_group;
  for (const GuestId id : guests) ++of_group[cluster.guests[id].group];
  double count = 0;
  for (const GuestId id : guests) {
    // At the start, a group that comes whole is what the data center already held. A guest alone may be the first of
    // many.
    if (cluster.now == Duration() && of_group[cluster.guests[id].group] > 1) continue;
    if (cluster.guests[id].needs_host) continue;
    push_keeping(recent_, id, most_expected);
    ++count;
  }
  if (count > 0) push_keeping(events_, {cluster.now, count}, many_arrivals + 1);
}

void ArrivalForecast::note_departure(Duration now) { push_keeping(departures_, now, most_expected); }

ArrivalForecast::Pace ArrivalForecast::pace_of_last(std::size_t events, Duration now) const {
  // The guests of the start were there before any time had passed.
  const std::size_t usable = events_.size() - (events_.front().time == Duration() && !guessing() ? 1 : 0);
  const std::size_t first = events_.size() - std::min(events, usable);
  Pace pace{.span = std::max(first_gap, now - (first > 0 ? events_[first - 1].time : Duration()))};
  std::vector<double> sizes;
  for (std::size_t i = first; i < events_.size(); ++i) sizes.push_back(events_[i].guests);
  // The largest batch may never come again, so it counts as no more than the next.
  std::ranges::sort(sizes, std::greater());
  if (!guessing()) sizes[0] = sizes.size() > 1 ? sizes[1] : 1;
  for (const double size : sizes) {
    pace.guests += size / to_seconds(pace.span);
    pace.squares += size * size / to_seconds(pace.span);
  }
  return pace;
}

ArrivalForecast::Pace ArrivalForecast::pace(Duration now) const {
  if (events_.empty() || (guessing() && now > first_gap)) return {};
  const auto gaps = static_cast<double>(events_.size() - 1);
  const double mean_gap_s = to_seconds(events_.back().time - events_.front().time) / std::max(gaps, 1.0);
  if (gaps >= few_arrivals && to_seconds(now - events_.back().time) > gaps_of_silence * mean_gap_s) return {};
  const Pace settled = pace_of_last(many_arrivals, now);
  const Pace latest = pace_of_last(few_arrivals, now);
  return latest.guests > 4 * settled.guests ? latest : settled;
}

double ArrivalForecast::lasting_count(Duration now, Duration horizon) const {
  return guessing()
             ? 0
             : std::min(rate(now) * to_seconds(horizon), static_cast<double>(most_for_each_seen * recent_.size()));
}

std::vector<GuestId> ArrivalForecast::expected(Duration now, Duration lead) const {
  const Pace arriving = pace(now);
  if (arriving.guests <= 0) return {};
  const auto left = std::ranges::count_if(departures_, [&](Duration time) { return time >= now - arriving.span; });
  // The room that one guest leaves suits another only some of the time.
  const double leaving = std::min(arriving.guests, static_cast<double>(left) / to_seconds(arriving.span)) / 2;
  const double lead_s = to_seconds(lead);
  const double variance = arriving.squares * lead_s * (1 + lead / arriving.span);
  const double room = (arriving.guests - leaving) * lead_s + readiness * std::sqrt(variance);
  const auto count = std::min(
      {static_cast<std::size_t>(std::lround(std::min(room, 1e6))), most_for_each_seen * recent_.size(), most_expected});
  std::vector<GuestId> guests;
  for (std::size_t i = 0; i < count; ++i) guests.push_back(recent_[recent_.size() - 1 - i % recent_.size()]);
  return guests;
}

}  // namespace iowatt::io_aware

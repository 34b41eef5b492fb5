#include "workloads/series/series.h"

#include <algorithm>

namespace iowatt::series {
namespace {

std::size_t sample_at(const Series& series, Duration time) {
  // Most series are evenly spaced.
  const std::vector<Duration>& times = series.times;
  const auto guess =
      static_cast<std::size_t>(times.size() > 1 && times[1] > Duration() ? time.value / times[1].value : 0);
  if (guess < times.size() - 1 && times[guess] <= time && time < times[guess + 1]) return guess;
  const auto after = std::upper_bound(series.times.begin() + 1, series.times.end(), time);
  return static_cast<std::size_t>(after - series.times.begin()) - 1;
}

Duration sample_end(const Series& series, std::size_t i) {
  return i + 1 < series.times.size() ? series.times[i + 1] : series.loop ? series.length : never;
}

/// The value at `time`, on the piece that starts at sample `i`.
double value_on(const Series& series, std::size_t i, Duration time) {
  const bool last = i + 1 == series.times.size();
  if (!series.interpolate || (last && !series.loop)) return series.values[i];
  const double progress = (time - series.times[i]) / (sample_end(series, i) - series.times[i]);
  return series.values[i] + progress * (series.values[last ? 0 : i + 1] - series.values[i]);
}

/// The integral, in value-nanoseconds, over a part of one pass.
double area_under(const Series& series, Duration from, Duration to) {
  double area = 0;
  for (std::size_t i = sample_at(series, from); from < to && i < series.times.size(); ++i) {
    const Duration end = std::min(to, sample_end(series, i));
    area += (value_on(series, i, from) + value_on(series, i, end)) / 2 * static_cast<double>((end - from).value);
    from = end;
  }
  return area;
}

}  // namespace

double Series::at(Duration time) const {
  if (loop) time = Duration(time.value % length.value);
  return value_on(*this, sample_at(*this, time), time);
}

Duration Series::next_sample(Duration time) const { return line_from(time).end; }

Series::Line Series::line_from(Duration time, std::size_t guess) const {
  const Duration within = loop ? Duration(time.value % length.value) : time;
  const bool guessed = guess + 1 < times.size() && times[guess] <= within && within < times[guess + 1];
  const std::size_t i = guessed ? guess : sample_at(*this, within);
  const Duration end = sample_end(*this, i);
  if (end == never) return {values[i], 0, never, i};
  const double slope =
      interpolate ? (values[i + 1 < values.size() ? i + 1 : 0] - values[i]) / to_seconds(end - times[i]) : 0;
  return {within == times[i] ? values[i] : value_on(*this, i, within), slope, time + (end - within), i};
}

double Series::mean(Duration from, Duration to) const {
  if (to <= from) return at(from);
  const Duration span = to - from;
  if (loop) from = Duration(from.value % length.value);
  to = from + span;
  // Exact when the value holds throughout, so that a steady demand compares equal from step to step.
  if (const std::size_t i = sample_at(*this, from); to <= sample_end(*this, i)) {
    return (value_on(*this, i, from) + value_on(*this, i, to)) / 2;
  }
  double area = area_under(*this, from, loop ? std::min(to, length) : to);
  if (loop && to > length) {
    const std::int64_t whole_passes = to.value / length.value - 1;
    if (whole_passes > 0) area += static_cast<double>(whole_passes) * area_under(*this, {}, length);
    area += area_under(*this, {}, Duration(to.value % length.value));
  }
  return area / static_cast<double>(span.value);
}

}  // namespace iowatt::series

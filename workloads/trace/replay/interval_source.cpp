#include "workloads/trace/replay/interval_source.h"

#include <algorithm>
#include <cmath>

#include "workloads/generator/generator.h"
#include "workloads/trace/rate_sum.h"

namespace iowatt::trace {
namespace {

/// Walks the intervals that have I/O, in the stream's time.
class IntervalCursor {
public:
  IntervalCursor(SharedIntervals rows, const Timeline& timeline) : rows_(std::move(rows)), timeline_(timeline) {
    index_ = first_ending_after(timeline.from + timeline.phase);
    advance();
  }

  /// Its start is `never` once there are no more.
  const RateInterval& current() const { return current_; }

  void advance() {
    const Duration window_end = timeline_.from + timeline_.period;
    for (int idle_passes = 0; pass_ < timeline_.passes && idle_passes < 2;) {
      if (index_ == rows_->size() || (*rows_)[index_].start >= window_end) {
        index_ = first_ending_after(timeline_.from);
        ++pass_;
        ++idle_passes;
        continue;
      }
      const RateInterval& row = (*rows_)[index_++];
      const Duration start = timeline_.start_of(pass_);
      current_ = {
          timeline_.due(start, std::max(row.start, timeline_.from + (pass_ == 0 ? timeline_.phase : Duration()))),
          timeline_.due(start, std::min(row.end, window_end)), row.rates, row.mean_sizes};
      current_.rates.iops *= timeline_.speed;
      if (current_.rates.iops > 0 && current_.end > current_.start) return;
    }
    current_ = {never, never};
  }

private:
  std::size_t first_ending_after(Duration time) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(*rows_, time, {}, &RateInterval::end) - rows_->begin());
  }

  SharedIntervals rows_;
  Timeline timeline_;
  std::uint64_t pass_ = 0;
  std::size_t index_ = 0;
  RateInterval current_;
};

Bytes interval_footprint(const StreamContext& context) {
  return context.volume_size.value > 0 ? context.volume_size : generator::default_footprint;
}

class IntervalRequests : public RequestSource {
public:
  IntervalRequests(SharedIntervals rows, const Timeline& timeline, const StreamContext& context)
      : cursor_(std::move(rows), timeline),
        span_(interval_footprint(context).value),
        random_(context.random.fork("requests")),
        lead_(context.random.fork("arrivals").uniform() - 0.5) {}

  std::size_t read(std::span<Request> batch) override {
    std::size_t count = 0;
    while (count < batch.size() && cursor_.current().start < never) {
      const RateInterval& row = cursor_.current();
      const double held = row.rates.iops * to_seconds(row.end - row.start);
      if (next_ >= held) {
        next_ -= held;
        cursor_.advance();
        continue;
      }
      batch[count++] =
          draw(std::min(row.end - 1_ns, row.start + from_seconds(std::max(0.0, next_ + lead_) / row.rates.iops)), row);
      next_ += 1;
    }
    return count;
  }

private:
  /// Whole pages, or whole sectors below a page, that add up to the mean. Parts of pages would cost a drive extra
  /// reads.
  double size_around(double mean, std::size_t direction) {
    const double grain = mean < 4096 ? 512 : 4096;
    const double size = std::max(0.0, std::round((mean + bytes_owed_[direction]) / grain) * grain);
    bytes_owed_[direction] += mean - size;
    return size;
  }

  Request draw(Duration due, const RateInterval& row) {
    const IoRates& rates = row.rates;
    reads_owed_ += rates.read_share;
    const std::size_t direction = reads_owed_ >= 0.5 && rates.read_share > 0 ? 0 : 1;
    if (direction == 0) reads_owed_ -= 1;
    const double mean = direction == 0 ? rates.read_size : rates.write_size;
    const auto size =
        std::min(span_, static_cast<std::uint64_t>(std::llround(row.mean_sizes ? size_around(mean, direction) : mean)));
    const std::uint64_t alignment = size < 4096 ? 512 : 4096;
    std::uint64_t& position = positions_[direction];
    if (random_.uniform() >= rates.sequential_share)
      position = random_.below((span_ - size) / alignment + 1) * alignment;
    if (position + size > span_) position = 0;
    position += size;
    return {due, position - size, static_cast<std::uint32_t>(size), 0, direction == 0 ? Op::read : Op::write};
  }

  IntervalCursor cursor_;
  std::uint64_t span_;
  Random random_;
  double lead_;        ///< The part of a gap by which its requests are shifted, so that streams do not march in step.
  double next_ = 0.5;  ///< Where the next request lies in this interval, in requests: fractions carry over.
  double reads_owed_ = 0;
  std::array<double, 2> bytes_owed_{};
  std::array<std::uint64_t, 2> positions_{};
};

class IntervalRates : public RateSource {
public:
  IntervalRates(SharedIntervals rows, const Timeline& timeline, const StreamContext& context)
      : cursor_(std::move(rows), timeline), footprint_(interval_footprint(context)) {}

  IoRates over(Duration from, Duration to) override {
    RateSum sum;
    for (; cursor_.current().start < to; cursor_.advance()) {
      const RateInterval& row = cursor_.current();
      if (row.end > from) sum.add(row.rates, to_seconds(std::min(to, row.end) - std::max(from, row.start)));
      if (row.end > to) break;
    }
    IoRates rates = sum.take(to - from);
    rates.footprint = footprint_;
    rates.gap_variation = 0;  // As IntervalRequests spaces them.
    return rates;
  }

  Duration steady_until(Duration from) override {
    while (cursor_.current().end <= from) cursor_.advance();
    return cursor_.current().start > from ? cursor_.current().start : cursor_.current().end;
  }

private:
  IntervalCursor cursor_;
  Bytes footprint_;
};

}  // namespace

std::unique_ptr<RequestSource> open_interval_requests(SharedIntervals rows, const Timeline& timeline,
                                                      const StreamContext& context) {
  return std::make_unique<IntervalRequests>(std::move(rows), timeline, context);
}

std::unique_ptr<RateSource> open_interval_rates(SharedIntervals rows, const Timeline& timeline,
                                                const StreamContext& context) {
  return std::make_unique<IntervalRates>(std::move(rows), timeline, context);
}

}  // namespace iowatt::trace

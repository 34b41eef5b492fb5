#include "workloads/trace/replay/trace_workload.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/ratio.h"
#include "core/strings.h"
#include "workloads/trace/rate_sum.h"
#include "workloads/trace/replay/interval_source.h"
#include "workloads/trace/replay/store.h"

namespace iowatt::trace {
namespace {

/// The selected window of one volume.
struct TraceSlice {
  std::shared_ptr<const StoredVolume> volume;
  std::uint64_t first = 0;
  std::uint64_t end = 0;
  Duration period;
  Duration last;  ///< The time of its last request, or the end of its last interval.
  Bytes extent;
  std::uint32_t depth = 0;
  IoRates mix;  ///< Known in a closed loop, as are its bytes.
  double bytes = 0;
};

class SpooledRequests : public RequestSource {
public:
  SpooledRequests(const TraceSlice& slice, const Timeline& timeline, bool timed)
      : volume_(slice.volume),
        first_(slice.first),
        end_(slice.end),
        timeline_(timeline),
        timed_(timed),
        next_(timeline.phase.value == 0 ? first_
                                        : std::min(end_, volume_->requests.find(timeline.from + timeline.phase))),
        pass_start_(timeline.start_of(0)) {}

  std::size_t read(std::span<Request> batch) override {
    if (taken_ == buffer_.size() && !refill(batch.size())) return 0;
    const std::size_t count = std::min(batch.size(), buffer_.size() - taken_);
    const Timeline timeline = timeline_;
    for (std::size_t i = 0; i < count; ++i) {
      batch[i] = buffer_[taken_ + i].get();
      batch[i].due = timed_ ? timeline.due(pass_start_, batch[i].due) : timeline.delay;
    }
    taken_ += count;
    return count;
  }

private:
  bool refill(std::size_t wanted) {
    if (next_ == end_) {
      if (pass_ + 1 >= timeline_.passes || (timed_ && timeline_.start_of(pass_ + 1) == never)) return false;
      pass_start_ = timeline_.start_of(++pass_);
      next_ = first_;
    }
    // A busy stream earns a larger buffer, and so fewer system calls; thousands of quiet ones stay small.
    read_ += buffer_.size();
    const std::uint64_t earned = std::clamp<std::uint64_t>(read_ / 128, 128, 4096);
    buffer_.resize(std::min(end_ - next_, std::max<std::uint64_t>(earned, wanted)));
    volume_->requests.read(next_, buffer_);
    next_ += buffer_.size();
    taken_ = 0;
    return true;
  }

  std::shared_ptr<const StoredVolume> volume_;
  std::uint64_t first_;
  std::uint64_t end_;
  Timeline timeline_;
  bool timed_;
  std::uint64_t next_;
  std::uint64_t pass_ = 0;
  Duration pass_start_;
  std::vector<SpooledRequest> buffer_;
  std::size_t taken_ = 0;
  std::uint64_t read_ = 0;
};

/// The rates of the requests that fall due in each interval.
class CountedRates : public RateSource {
public:
  CountedRates(std::unique_ptr<RequestSource> source, Bytes footprint, Duration length)
      : source_(std::move(source)), footprint_(footprint), length_(length) {}

  IoRates over(Duration from, Duration to) override {
    // The last requests are due at the very end, and no interval comes after it.
    const Duration end = to == length_ ? to + 1_ns : to;
    double gaps = 0;
    double gaps_s = 0;
    double squares = 0;
    for (; next_due() < end; ++taken_) {
      const Request& request = batch_[taken_];
      const double gap_s = to_seconds(request.due - std::exchange(last_due_, request.due));
      if (request.due < from) continue;
      sum_.add(request);
      gaps += 1;
      gaps_s += gap_s;
      squares += gap_s * gap_s;
    }
    IoRates rates = sum_.take(to - from);
    // Bursts beyond those of a Poisson process are more than the formulas for waits can follow. Rounding spares the
    // fluid model a new path for each second of a steady trace.
    const double variation = std::clamp(ratio(gaps * squares, gaps_s * gaps_s, 2) - 1, 0.0, 1.0);
    rates.gap_variation = static_cast<float>(std::round(4 * variation) / 4);
    rates.footprint = footprint_;
    return rates;
  }

  Duration steady_until(Duration from) override { return std::max(from, next_due()); }
  Duration resolution() const override { return 1_s; }

private:
  Duration next_due() {
    if (taken_ == count_) {
      count_ = source_->read(batch_);
      taken_ = 0;
    }
    return count_ > 0 ? batch_[taken_].due : never;
  }

  std::unique_ptr<RequestSource> source_;
  Bytes footprint_;
  Duration length_;
  Duration last_due_;
  RateSum sum_;
  std::array<Request, 64> batch_;
  std::size_t count_ = 0;
  std::size_t taken_ = 0;
};

/// The mix of a whole trace, as fast as its depth allows.
class ClosedLoopRates : public RateSource {
public:
  ClosedLoopRates(const IoRates& mix, Duration start) : mix_(mix), start_(start) {}

  IoRates over(Duration /*from*/, Duration to) override {
    IoRates rates = mix_;
    rates.iops = to > start_ ? INFINITY : 0;
    return rates;
  }
  Duration steady_until(Duration from) override { return from < start_ ? start_ : never; }

private:
  IoRates mix_;
  Duration start_;
};

class TraceWorkload : public Workload {
public:
  explicit TraceWorkload(TraceSpec spec) : spec_(std::move(spec)), store_(TraceStore::of(spec_)) {}

  std::size_t instances() const override { return slices().size(); }
  std::string name(std::size_t instance) const override { return slices()[instance % instances()].volume->name; }
  std::vector<std::string> files() const override { return spec_.files; }

  StreamFacts facts(const StreamContext& context) const override {
    const TraceSlice& slice = slice_for(context);
    const Timeline timeline = timeline_for(context);
    StreamFacts facts{.extent = slice.extent, .finite = !spec_.playback.loop, .pacing = {.depth = slice.depth}};
    facts.skewed = slice.volume->intervals.empty();
    facts.recorded = facts.skewed && slice.depth == 0;
    if (facts.finite && slice.depth == 0)
      facts.length = timeline.due(timeline.start_of(timeline.passes - 1), slice.last);
    if (facts.finite && slice.depth > 0) {
      facts.total_bytes =
          Bytes(static_cast<std::uint64_t>(std::clamp(slice.bytes * spec_.playback.repeat, 1.0, 0x1p63)));
    }
    return facts;
  }

  std::unique_ptr<RequestSource> open(const StreamContext& context) const override {
    const TraceSlice& slice = slice_for(context);
    if (!slice.volume->intervals.empty()) {
      return open_interval_requests({slice.volume, &slice.volume->intervals}, timeline_for(context), context);
    }
    return std::make_unique<SpooledRequests>(slice, timeline_for(context), !spec_.playback.depth);
  }

  std::unique_ptr<RateSource> open_rates(const StreamContext& context) const override {
    const TraceSlice& slice = slice_for(context);
    if (!slice.volume->intervals.empty()) {
      return open_interval_rates({slice.volume, &slice.volume->intervals}, timeline_for(context), context);
    }
    if (slice.depth > 0) return std::make_unique<ClosedLoopRates>(slice.mix, timeline_for(context).delay);
    return std::make_unique<CountedRates>(open(context), slice.extent, facts(context).length);
  }

  std::unique_ptr<RequestSource> open_steady(const StreamContext& context, const IoRates& rates) const override {
    if (slice_for(context).volume->intervals.empty()) return nullptr;
    constexpr Duration a_year = 86'400_s * 365;
    return open_interval_requests(std::make_shared<const std::vector<RateInterval>>(1, RateInterval{{}, a_year, rates}),
                                  {.period = a_year}, context);
  }

private:
  const TraceSlice& slice_for(const StreamContext& context) const { return slices()[context.instance % instances()]; }

  Timeline timeline_for(const StreamContext& context) const {
    const Playback& playback = spec_.playback;
    Timeline timeline{.from = spec_.selection.from,
                      .period = slice_for(context).period,
                      .delay = playback.shift,
                      .speed = playback.speed,
                      .passes = playback.loop ? Timeline::endless : playback.repeat};
    const __int128_t lag = static_cast<__int128_t>(playback.stagger.value) * (context.instance / instances());
    if (playback.loop) {
      timeline.phase = Duration(static_cast<std::int64_t>(lag % timeline.period.value));
    } else {
      timeline.delay += Duration(static_cast<std::int64_t>(std::min<__int128_t>(lag, never.value / 2)));
    }
    return timeline;
  }

  const std::vector<TraceSlice>& slices() const {
    const std::scoped_lock lock(mutex_);
    if (slices_.empty()) slices_ = located(spec_.where, [&] { return select(store_->get()); });
    return slices_;
  }

  std::vector<TraceSlice> select(const std::shared_ptr<const StoredTrace>& trace) const {
    std::vector<TraceSlice> slices;
    for (const StoredVolume& volume : *trace) {
      if (!spec_.selection.takes(volume.name)) continue;
      if (volume.repeats && spec_.selection.volumes.empty()) {
        warn(
            fmt::format("{}: partitions and mapped devices repeat their disks' I/O, and are left out unless 'volume' "
                        "names them",
                        printable(volume.file)));
        continue;
      }
      TraceSlice slice{.volume = {trace, &volume}};
      if (volume.intervals.empty() ? cut_requests(slice) : cut_intervals(slice)) slices.push_back(std::move(slice));
    }
    if (slices.size() < spec_.selection.volumes.size() || spec_.selection.volumes.size() > 1) {
      std::vector<std::string> names;
      for (const StoredVolume& volume : *trace) names.push_back(volume.name);
      spec_.selection.check_against(names);
    }
    if (slices.empty()) throw InputError("no request of the trace lies between 'from' and 'to'");
    return slices;
  }

  bool cut_intervals(TraceSlice& slice) const {
    if (spec_.playback.depth) throw InputError("'depth' needs a trace of requests, and this one holds rates");
    slice.last = std::min(slice.volume->period, spec_.selection.to.value_or(never));
    slice.period = spec_.selection.to.value_or(slice.last) - spec_.selection.from;
    return slice.last > spec_.selection.from;
  }

  bool cut_requests(TraceSlice& slice) const {
    const TraceSelection& selection = spec_.selection;
    const StoredVolume& volume = *slice.volume;
    slice.first = volume.requests.find(selection.from);
    slice.end = selection.to ? volume.requests.find(*selection.to) : volume.requests.size();
    if (slice.first == slice.end) return false;
    slice.period = selection.to.value_or(volume.period) - selection.from;
    slice.last = volume.requests.at(slice.end - 1).due;
    slice.depth = spec_.playback.depth.value_or(volume.timed ? 0 : 1);
    slice.extent = selection.to ? Bytes() : volume.extent;
    if (!selection.to && slice.depth == 0) return true;

    SpooledRequests source(slice, {.period = slice.period}, false);
    RateSum sum;
    std::array<Request, 512> batch;
    while (const std::size_t count = source.read(batch)) {
      for (const Request& request : std::span(batch).first(count)) {
        slice.extent = std::max(slice.extent, Bytes(request.offset + request.size));
        sum.add(request);
      }
    }
    slice.bytes = sum.bytes();
    slice.mix = sum.take(1_s);
    slice.mix.depth = slice.depth;
    slice.mix.footprint = slice.extent;
    return true;
  }

  TraceSpec spec_;
  std::shared_ptr<TraceStore> store_;
  mutable std::mutex mutex_;
  mutable std::vector<TraceSlice> slices_;
};

}  // namespace

std::shared_ptr<const Workload> make_trace_workload(TraceSpec spec) {
  return std::make_shared<TraceWorkload>(std::move(spec));
}

}  // namespace iowatt::trace

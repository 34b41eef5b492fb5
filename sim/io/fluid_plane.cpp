#include <algorithm>

#include "sim/io/fluid_stream.h"

namespace iowatt {
namespace {

class FluidPlane final : public IoPlane {
public:
  DriveIndex add_drive(std::shared_ptr<const DriveModel> model, Random /*random*/) override {
    ports_.emplace_back().model = std::move(model);
    return static_cast<DriveIndex>(ports_.size() - 1);
  }

  void set_power(DriveIndex drive, bool on) override {
    FluidPort& port = ports_[drive];
    if (on && !port.drive) port.drive = port.model->make_fluid();
    port.on = on;
  }

  DriveCounters counters(DriveIndex drive) const override {
    return ports_[drive].drive ? ports_[drive].drive->counters() : DriveCounters();
  }
  Overload overload(DriveIndex drive) const override { return ports_[drive].overload; }

  std::shared_ptr<IoStream> start(StreamPlan plan) override {
    return streams_.emplace_back(std::make_shared<FluidStream>(std::move(plan), ports_));
  }

  Duration advance(Duration until, Duration earliest) override {
    while (now_ < until) {
      std::erase_if(streams_, [](const auto& stream) { return stream->finished() != never; });
      const Duration end = earliest < until ? std::min(until, awaited_end(earliest)) : until;
      if (end <= now_) break;
      for (const auto& stream : streams_) stream->demand(now_, end);
      for (FluidPort& port : ports_) {
        if (port.on) port.serve(end - now_);
      }
      for (const auto& stream : streams_) stream->collect(now_, end, latencies_);
      now_ = end;
    }
    return now_;
  }

  Histogram latencies() const override { return latencies_; }
  void forget_latencies() override { latencies_ = {}; }

private:
  /// How far it can go without passing the end of the last awaited stream. One whose pace is unknown gets a short
  /// step to show it.
  Duration awaited_end(Duration earliest) const {
    Duration end = earliest;
    for (const auto& stream : streams_) {
      if (!stream->plan().awaited) continue;
      const bool untried = stream->plan().facts.total_bytes > Bytes() && now_ <= stream->plan().start;
      const Duration expected = untried ? never : stream->expected_end(now_);
      end = std::max(end, expected != never ? expected : std::max(now_, stream->plan().start) + (untried ? 1_ms : 1_s));
    }
    return end;
  }

  std::vector<FluidPort> ports_;
  std::vector<std::shared_ptr<FluidStream>> streams_;
  Duration now_;
  Histogram latencies_;
};

}  // namespace

std::unique_ptr<IoPlane> make_fluid_plane() { return std::make_unique<FluidPlane>(); }

}  // namespace iowatt

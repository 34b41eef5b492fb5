#pragma once

#include <memory>
#include <vector>

#include "sim/io/plane.h"

namespace iowatt {

/// A drive of a fluid plane, and what is asked of it in the step under way.
struct FluidPort {
  std::shared_ptr<const DriveModel> model;
  std::unique_ptr<FluidDrive> drive;  ///< Made when first switched on.
  bool on = false;
  std::vector<IoRates> demands;
  std::vector<double> weights;
  std::vector<FluidService> served;
  double contended_iops = 0;  ///< What it served in the last step, if that was less than was asked.
  Duration overloaded_for;
  Overload overload;

  void serve(Duration interval);
};

/// A stream as rates. In each step it makes its demands, the drives serve them, and it collects what it got.
class FluidStream final : public IoStream {
public:
  FluidStream(StreamPlan plan, std::vector<FluidPort>& ports);

  bool behind(Duration /*time*/) const override { return finished_ == never && wanted_more_; }
  void set_layout(Layout layout) override { plan_.layout = std::move(layout); }
  void set_throttle(const Throttle& throttle) override { plan_.throttle = throttle; }
  void stop(Duration now) override { finished_ = std::min(finished_, now); }

  const StreamPlan& plan() const { return plan_; }
  /// When it should finish at its present pace; `never` when that is unknown.
  Duration expected_end(Duration now) const;

  void demand(Duration from, Duration to);
  /// Adds the step's latency to `latencies`, if it is counted.
  void collect(Duration from, Duration to, Histogram& latencies);

private:
  /// A demand on one drive: `share` of the stream's requests that reach drives.
  struct Part {
    DriveIndex drive;
    std::uint32_t slot;
    double share;
  };

  /// False when part of the volume is out of reach.
  bool spread(const Layout& layout, const IoRates& rates);
  void ask(const Layout::Target& target, IoRates rates, double reads, double writes);
  double ceiling(const IoRates& rates) const;
  /// Of a closed loop, by the data sheets: for a step that it does not fill, and so does not show its pace in.
  double pace_alone(IoRates rates) const;
  Duration time_limit() const;
  void count(double requests, Duration latency, Histogram& latencies);

  std::vector<FluidPort>& ports_;
  StreamPlan plan_;
  std::unique_ptr<RateSource> source_;
  std::vector<Part> parts_;
  IoRates rates_;            ///< Of the step under way, or of the last that had any.
  double asked_ = 0;         ///< Requests a second, cache hits included.
  double hit_share_ = 0;     ///< Of all requests.
  double remote_share_ = 0;  ///< Of all bytes.
  double active_share_ = 1;  ///< Of the step.
  double backlog_ = 0;
  double pace_ = 0;  ///< Requests a second while it last ran.
  double uncounted_ = 0;
  Duration latency_;  ///< Of the drives and the network, in the last step.
  bool reachable_ = true;
  bool wanted_more_ = false;
};

}  // namespace iowatt

#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "sim/io/io_model.h"

namespace iowatt::io {

/// A drive of the fluid model, and what is asked of it until that changes.
class FluidDriveQueue {
public:
  explicit FluidDriveQueue(std::shared_ptr<const DriveModel> model) : model_(std::move(model)) {}

  void set_power(bool on, Duration now);
  /// Lets the drive work up to `now`. Call it before changing the demands.
  void catch_up(Duration now);

  /// Fills `served` with what each of `demands` would get, in proportion to `weights` where they do not all fit.
  /// It may lower demands to that end.
  void ask();
  /// The demands hold from now on. `overloaded` says that an open loop gets less of this drive than it asks for.
  void commit(bool overloaded, Duration now);
  /// When to ask again, since the drive's own state will have changed.
  Duration review_at() const { return review_at_; }

  /// It was asleep a short while ago, and may not be up yet.
  bool waking(Duration now) const { return now < waking_until_; }

  DriveCounters counters() const { return drive_ ? drive_->counters() : DriveCounters(); }
  /// Whether it has written more to its media than was asked for.
  bool amplifies_writes() const {
    const DriveCounters now = counters();
    return now.media_bytes_written > 1.01 * now.host_bytes_written || now.state == std::string_view("steady");
  }
  /// Whether an open loop gets less of it than it asks for.
  bool overloaded() const { return overloaded_; }
  Overload overload() const { return overload_; }
  void forget_overload() {
    overload_ = {};
    overloaded_for_ = {};
  }

  std::vector<IoRates> demands;
  std::vector<double> weights;
  std::vector<FluidService> served;

private:
  std::shared_ptr<const DriveModel> model_;
  std::unique_ptr<FluidDrive> drive_;  ///< Made when first switched on.
  bool on_ = false;
  bool overloaded_ = false;
  Duration since_;
  Duration review_at_ = never;
  Duration waking_until_;
  Duration overloaded_for_;
  Overload overload_;
};

}  // namespace iowatt::io

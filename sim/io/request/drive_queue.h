#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "devices/drive_insight.h"
#include "sim/io/io_model.h"
#include "sim/io/request/event_queue.h"

namespace iowatt::io {

class RequestStream;

/// The stream that issued a request, and its number for the operation.
struct Issuer {
  RequestStream* stream = nullptr;  ///< Null once it was given up.
  std::uint32_t operation = 0;
};

/// A drive, and the host's queue in front of it. Requests that find the drive full wait here, by rank.
class DriveQueue {
public:
  DriveQueue(std::shared_ptr<const DriveModel> model, Random random) : model_(std::move(model)), random_(random) {}

  bool on() const { return on_; }
  /// Switching off gives up the requests that it holds: call `issuers` first.
  void set_power(bool on, Duration now);
  /// Of every request in the drive or waiting for it.
  std::vector<Issuer> issuers() const;
  std::uint32_t queue_depth() const { return drive_ ? drive_->queue_depth() : 0; }

  /// With `weighted`, requests are ranked by their streams' virtual time, and the drive gets `window` at most, so
  /// that there is a queue to rank. Otherwise they are served in order of arrival.
  void set_scheduling(bool weighted, std::uint32_t window, Duration now);

  Duration next_event() const { return next_event_; }

  /// `virtual_time` and `weight` are the stream's. It overwrites the request's tag.
  void submit(Request& request, Issuer issuer, Duration now, double& virtual_time, double weight) {
    if (weighted_) virtual_time = std::max(virtual_time, virtual_clock_) + (1 + request.size / 131072.0) / weight;
    if (held_ < window_ && waiting_.empty()) {
      dispatch(request, issuer, now);
      next_event_ = drive_event();
    } else {
      enqueue({weighted_ ? virtual_time : virtual_clock_, ++arrivals_, request, issuer}, now);
    }
  }

  /// Runs the drive to `now`, and calls `done(issuer)` for each request that completes.
  template <class Done>
  void advance(Duration now, Done&& done) {
    for (const std::uint32_t tag : drive_->advance(now - paused_)) {
      const Issuer issuer = slots_[tag];
      slots_[tag] = {nullptr, free_slot_};
      free_slot_ = tag;
      --held_;
      completing_ = tag;
      if (issuer.stream != nullptr) done(issuer);
    }
    if (!waiting_.empty()) refill(now);
    next_event_ = drive_event();
  }

  /// Brings the drive's background work and its counters up to `now`. No stream's request may be due to complete.
  void catch_up(Duration now);

  /// From now on it remembers whose its last requests were.
  void remember_users() {
    if (!users_) users_ = std::make_unique<Users>();
  }
  void note_user(Owner owner, const Request& request) {
    if (users_) users_->last[users_->count++ % users_->last.size()] = {owner, request.size, request.op};
  }
  /// The owners of its last 64 requests, by the drive's time that they took.
  const Occupancy& recent_users();
  /// Of the request for which `done` is being called, in the I/O model's time.
  DriveStay stay_of_completing(Duration submitted, Duration now);

  const DriveSheet& sheet() const { return model_->sheet(); }
  DriveCounters counters() const { return drive_ ? drive_->counters() : DriveCounters(); }
  Overload overload(Duration now) const;
  void forget_overload(Duration now) {
    overload_ = {};
    full_since_ = now;
  }

  EventQueue* event_queue = nullptr;  ///< Of its partition.
  std::uint32_t seat = 0;             ///< Its index there.

private:
  struct Waiting {
    double rank;
    std::uint64_t arrival;
    Request request;
    Issuer issuer;

    bool operator<(const Waiting& other) const {
      return rank != other.rank ? rank > other.rank : arrival > other.arrival;
    }
  };

  struct Users {
    struct Use {
      Owner owner;
      std::uint32_t size = 0;
      Op op = Op::read;
    };
    std::array<Use, 64> last;  ///< A ring.
    std::uint64_t count = 0;
    std::uint64_t summed_at = 0;
    Occupancy sum;
  };

  Duration drive_event() const { return std::min(drive_->next_event() + paused_, never); }

  void dispatch(Request& request, Issuer issuer, Duration now) {
    if (free_slot_ == slots_.size()) slots_.push_back({nullptr, free_slot_ + 1});
    request.tag = free_slot_;
    free_slot_ = slots_[request.tag].operation;
    slots_[request.tag] = issuer;
    ++held_;
    drive_->submit(request, now - paused_);
  }
  void enqueue(const Waiting& waiting, Duration now);
  void refill(Duration now);

  std::unique_ptr<Drive> drive_;  ///< Made when first switched on.
  Duration next_event_ = never;
  Duration paused_;  ///< Time without power, which the drive's clock lacks.
  std::uint32_t held_ = 0;
  std::uint32_t window_ = 0;
  std::uint32_t free_slot_ = 0;  ///< The head of a list through the free slots.
  std::uint32_t completing_ = 0;
  bool on_ = false;
  bool weighted_ = false;
  std::unique_ptr<Users> users_;
  std::vector<Issuer> slots_;
  std::vector<Waiting> waiting_;  ///< A heap.
  double virtual_clock_ = 0;
  std::uint64_t arrivals_ = 0;
  Duration off_since_;
  Duration full_since_;
  Overload overload_;
  std::shared_ptr<const DriveModel> model_;
  Random random_;
  DriveInsight* insight_ = nullptr;
};

}  // namespace iowatt::io

#pragma once

#include <deque>

#include "sim/io/attribution/slow_request_log.h"
#include "sim/io/request/in_flight.h"
#include "sim/io/stations/connection.h"
#include "sim/io/stations/hardware.h"

namespace iowatt::io {

/// Finds where a stream's slow requests spent their time. A request that is quick costs only a few time stamps.
class RequestAttribution {
public:
  RequestAttribution(const StreamPlan& plan, Hardware& hardware, InFlight& in_flight, SlowRequestLog& log)
      : plan_(plan), hardware_(hardware), in_flight_(in_flight), log_(log) {}

  /// Whether the stream has a limit. Without one, none of the other functions need be called.
  bool enabled() const { return log_.slow_above() != never; }
  /// Otherwise it runs on a bench, where nobody asks for its neighbours or for a window's percentile.
  bool names_neighbours() const { return plan_.owner.kind != Owner::Kind::nobody; }

  // An operation that has stages tells of each as it goes. The sub-request that ends last is the one that it waited
  // for.
  void begin_stages(std::uint32_t operation, Duration now);
  void note_wait(std::uint32_t operation, Cause cause, Duration now);
  void note_last_drive(std::uint32_t operation, DriveQueue& queue, Duration now);
  void note_last_message(std::uint32_t operation, const Connection& connection, Duration now);

  /// The operation completes over a limit. `queue` is the drive that it has just left, if that was all that it did.
  void note_slow(std::uint32_t operation, DriveQueue* queue, Duration now);
  /// Adds what the stream's oldest request is waiting for. `sending` is any connection of its that is busy, and
  /// `capped` says that its cap holds the next request back.
  void explain_present(Excess& excess, std::deque<DriveQueue>& queues, const Connection* sending, bool capped,
                       Duration now);

private:
  /// Where an operation with stages has spent its time so far.
  struct Trail {
    LatencyBreakdown breakdown;
    Duration noted_until;
    DriveQueue* queue = nullptr;  ///< The drive for which it has waited most. Likewise the connection.
    const Connection* connection = nullptr;
  };

  void add_drive_time(ByCause& time, DriveQueue& queue, Op op, double bytes, Duration submitted, Duration now);
  /// `cores` is room for the users of the host's cores, to which `breakdown` may then point.
  void add_time_in_host(LatencyBreakdown& breakdown, Occupancy& cores, const Operation& whole, Duration now);

  const StreamPlan& plan_;
  Hardware& hardware_;
  InFlight& in_flight_;
  SlowRequestLog& log_;
  std::vector<Trail> trails_;  ///< By operation.
};

}  // namespace iowatt::io

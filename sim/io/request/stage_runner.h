#pragma once

#include <deque>
#include <map>
#include <vector>

#include "sim/io/request/request_attribution.h"

namespace iowatt::io {

/// The stations of a request model that its streams share.
struct RequestStations {
  Hardware& hardware;
  std::deque<DriveQueue> queues;  ///< By drive.
  SharedLinks links;
};

/// Takes those operations of a stream through their stages that are more than one access to a local drive. A stage is
/// messages, work on a store's nodes or accesses to drives, and starts when the one before it has ended.
class StageRunner {
public:
  /// `listener` is told when `next_arrival` may have changed, and must then call `review_arrivals`.
  StageRunner(const StreamPlan& plan, RequestStations& stations, InFlight& in_flight, RequestAttribution& attribution,
              IoTally& tally, Connection::Listener& listener)
      : plan_(plan),
        stations_(stations),
        in_flight_(in_flight),
        attribution_(attribution),
        tally_(tally),
        listener_(listener) {}

  // Each of these returns true when the operation has passed its last stage. Otherwise it waits in `in_flight`.

  /// Lays the operation out on the stream's layout. If its data is out of reach, it waits to fail.
  [[nodiscard]] bool begin(std::uint32_t operation, Duration now);
  /// The last sub-request of its stage has ended, or it has waited for the rest of the stage's time.
  [[nodiscard]] bool go_on(std::uint32_t operation, Duration now);

  /// When the next of its messages has been sent.
  Duration next_arrival() const { return next_arrival_; }
  void review_arrivals();
  /// At `next_arrival`. Returns the operation of that message.
  std::uint32_t take_arrival(Duration now);

  /// Any of its connections that is sending; null if none is.
  const Connection* sending() const { return busy_.empty() ? nullptr : busy_.front(); }
  /// Counts the bytes that have been sent by now.
  void settle(Duration now);
  /// Gives up all messages.
  void halt(Duration now);

private:
  struct Stages {
    std::vector<SubRequest> sub_requests;  ///< In the order of their stages.
    std::size_t started = 0;
    Duration stage_end;               ///< As far as is known.
    Cause awaiting = Cause::service;  ///< What takes until then.

    void last_until(Duration end, Cause cause) {
      if (end <= stage_end) return;
      stage_end = end;
      awaiting = cause;
    }
  };

  bool start_stage(std::uint32_t operation, Duration now);
  void start(const SubRequest& sub_request, std::uint32_t operation, Duration now);
  Connection& connection(Site from, Site to);

  Duration next_arrival_ = never;
  const StreamPlan& plan_;
  RequestStations& stations_;
  InFlight& in_flight_;
  RequestAttribution& attribution_;
  IoTally& tally_;
  Connection::Listener& listener_;
  std::vector<Stages> stages_;  ///< By operation.
  std::map<std::pair<Site, Site>, Connection> connections_;
  std::vector<Connection*> busy_;
};

}  // namespace iowatt::io

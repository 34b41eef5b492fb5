#pragma once

#include <array>
#include <functional>
#include <string_view>
#include <utility>

#include "placement/cluster.h"

namespace iowatt::engine {

/// Something that happened to a guest or to hardware. Its texts last only as long as the call that is given it.
struct Event {
  enum class Kind : std::uint8_t {
    arrival,
    placement,
    mirror,
    start,
    departure,
    migration_start,
    migration,
    boot,
    shutdown,
    repair,
    // The kinds from here on are troubles, of which the journal keeps more.
    wait,
    rejection,
    refusal,
    migration_abort,
    failure,
    eviction,
    left_out,
  };
  static constexpr std::array names = {"arrival", "placement",  "mirror",   "start",    "departure", "move-start",
                                       "move",    "boot",       "shutdown", "repair",   "wait",      "rejection",
                                       "refusal", "move-abort", "failure",  "eviction", "left-out"};
  /// Stands between the devices of a guest's volumes.
  static constexpr char device_separator = ';';

  Kind kind = Kind::arrival;
  std::string_view guest;
  std::string_view host;
  std::string_view device;
  std::string_view reason;
};

/// Passes on a bounded number of a run's events: the first, and after those the troubles.
class Journal {
public:
  static constexpr std::uint64_t most_events = 500'000;
  static constexpr std::uint64_t most_later_troubles = 50'000;
  static constexpr std::size_t longest_reason = 300;

  using Sink = std::function<void(Duration, const Event&)>;

  /// With an empty sink it keeps nothing.
  Journal(const ClusterView& view, Sink sink) : view_(view), sink_(std::move(sink)) {}

  /// Whether such an event would be kept, and so is worth finding a reason for.
  bool keeps(Event::Kind kind) const {
    return sink_ && kept_ < most_events + (kind >= Event::Kind::wait ? most_later_troubles : 0);
  }
  void add(Event event);
  /// Leaves out the parts of the place that do not exist. Where the guest now is, each mirror gets an event too.
  void add(Event::Kind kind, const Guest& guest, const Placement& place, std::string_view reason = {});

  std::uint64_t left_out() const { return left_out_; }

private:
  const ClusterView& view_;
  Sink sink_;
  std::uint64_t kept_ = 0;
  std::uint64_t left_out_ = 0;
};

/// The engine's reason, and the policy's own if it gave one.
std::string both_reasons(std::string_view of_engine, std::string_view of_policy);

}  // namespace iowatt::engine

#pragma once

#include <algorithm>

#include "sim/io/network.h"

namespace iowatt::io {

/// What the connections on one link do to each other on average: the mean form of what Connection does message by
/// message. The link is shared among the connections that are sending, and each sends its messages in order.
class LinkLoad {
public:
  /// The traffic of one stream on the link.
  struct Traffic {
    double load = 0;            ///< The share of the bandwidth that it takes.
    double message_weight = 0;  ///< The Route::weight of one of its connections.
    double weight = 0;          ///< That of all its connections that send at once, when the link holds it back.
    double gap_variation = 0;   ///< As in IoRates. A closed loop has none, since it cannot outrun its own requests.
    double size_variation = 0;  ///< Of the messages that queue in one of its connections.
    bool continuous = false;    ///< It always has something to send.
  };

  /// How many of a stream's equal `connections` have something to send, when `messages` wait among them at random.
  static double busy_connections(double connections, double messages) {
    return std::isfinite(messages) ? connections * messages / (messages + connections - 1) : connections;
  }

  void add(const Traffic& traffic) {
    if (traffic.continuous) {
      continuous_load_ += traffic.load;
      continuous_weight_ += traffic.weight;
    } else {
      load_ += traffic.load;
      irregular_load_ += traffic.load * traffic.gap_variation;
    }
  }

  /// How many times as long as on the idle link a message takes, of traffic that has been added.
  double slowdown(const Traffic& own) const {
    constexpr double fullest = 0.98;
    // Beside continuous senders a message gets its fair share, or all that they leave if that is more.
    const double rivals = std::max(0.0, continuous_weight_ - (own.continuous ? own.weight : 0));
    const double taken = continuous_load_ - (own.continuous ? own.load : 0);
    const double available = std::clamp(1 - taken, own.message_weight / (own.message_weight + rivals), 1.0);
    // It shares that with the messages of others (processor sharing), and waits for its own (Kingman's formula).
    const double own_load = own.continuous ? 0 : own.load;
    const double behind_others = (load_ - own_load) / (1 - std::min(fullest, irregular_load_));
    const double busy = std::min(fullest, own_load / available);
    const double behind_own =
        (own.gap_variation + own.size_variation) * busy / (2 * (1 - std::clamp(irregular_load_, busy, fullest)));
    return (1 + behind_others + behind_own) / available;
  }

private:
  double load_ = 0;  ///< Of traffic that is not continuous, as is the next.
  double irregular_load_ = 0;
  double continuous_load_ = 0;
  double continuous_weight_ = 0;
};

}  // namespace iowatt::io

#pragma once

#include <deque>
#include <mutex>
#include <unordered_map>

#include "sim/io/causes.h"
#include "sim/io/network.h"

namespace iowatt::io {

class Connection;

/// The connections that are sending on a link now.
struct SharedLink {
  const LinkDirection* link = nullptr;
  std::vector<Connection*> connections;
  // While the link is being shared anew: the bandwidth that is left, and the connections that have no share yet.
  double unshared = 0;
  double unsettled_weight = 0;
  std::size_t unsettled = 0;
};

/// One SharedLink for each link of a network. Any thread may ask for them.
class SharedLinks {
public:
  /// Those of the route, without the links on which each connection may have the whole bandwidth.
  std::vector<SharedLink*> on(const Route& route);

private:
  std::mutex mutex_;
  std::unordered_map<const LinkDirection*, SharedLink> links_;
};

/// The messages of one stream along one route, sent one after the other, as over a TCP connection. The connections that
/// have something to send share their links by max-min fairness, as SimGrid's flows do.
class Connection {
public:
  /// Told when the time of a connection's next arrival changes.
  class Listener {
  public:
    virtual void connection_changed() = 0;

  protected:
    ~Listener() = default;
  };

  /// It adds to `bytes_sent` as it sends.
  Connection(const Route& route, SharedLinks& links, Listener& listener, double& bytes_sent, Owner owner = {})
      : route_(route),
        links_(links.on(route)),
        weight_(route.weight()),
        listener_(listener),
        bytes_sent_(bytes_sent),
        most_(route.bandwidth()),
        owner_(owner) {}

  Duration latency() const { return route_.latency; }
  /// When the first message will have been sent.
  Duration next_event() const { return next_event_; }

  void send(std::uint32_t tag, std::uint32_t bytes, Duration now);
  /// At `next_event`. Returns the message's tag.
  std::uint32_t finish_first(Duration now);
  /// Gives up all its messages.
  void clear(Duration now);
  /// Counts the bytes that it has sent by now.
  void settle(Duration now);
  /// By the rates at which they send now.
  Occupancy users_of_fullest_link() const;

private:
  struct Message {
    std::uint32_t tag;
    double left;
  };

  void count(double bytes);
  void expect_arrival(Duration now);
  void leave_links(Duration now);
  void share_links(Duration now);
  static void fill(const std::vector<Connection*>& connections, const std::vector<SharedLink*>& links);

  const Route& route_;
  std::vector<SharedLink*> links_;
  double weight_;
  Listener& listener_;
  double& bytes_sent_;
  double most_;  ///< The rate that it has alone.
  Owner owner_;
  std::deque<Message> messages_;
  double rate_ = 0;
  Duration since_;
  Duration next_event_ = never;
  bool unsettled_ = false;  ///< While its links are being shared anew: it has no `share_` yet.
  double share_ = 0;
};

}  // namespace iowatt::io

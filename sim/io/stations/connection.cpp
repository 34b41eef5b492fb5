#include "sim/io/stations/connection.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iowatt::io {

void Connection::send(std::uint32_t tag, std::uint32_t bytes, Duration now) {
  messages_.push_back({tag, static_cast<double>(bytes)});
  if (messages_.size() > 1) return;
  since_ = now;
  bool alone = true;
  for (LinkDirection* link : route_.links) {
    if (!link->shared) continue;
    alone &= link->connections.empty();
    link->connections.push_back(this);
  }
  if (!alone) return share_links(now);
  rate_ = most_;
  expect_arrival(now);
}

std::uint32_t Connection::finish_first(Duration now) {
  count(messages_.front().left);
  since_ = now;
  const std::uint32_t tag = messages_.front().tag;
  messages_.pop_front();
  messages_.empty() ? leave_links(now) : expect_arrival(now);
  return tag;
}

void Connection::clear(Duration now) {
  if (messages_.empty()) return;
  settle(now);
  messages_.clear();
  leave_links(now);
}

void Connection::settle(Duration now) {
  if (messages_.empty() || now <= since_) return;
  count(std::min(messages_.front().left, rate_ * to_seconds(now - since_)));
  since_ = now;
}

Occupancy Connection::users_of_fullest_link() const {
  const auto fullness = [](const LinkDirection* link) {
    double sent = 0;
    for (const Connection* connection : link->connections) sent += connection->rate_;
    return sent / link->bandwidth.value;
  };
  Occupancy users;
  if (route_.links.empty()) return users;
  for (const Connection* connection : std::ranges::max(route_.links, {}, fullness)->connections)
    users.add(connection->owner_, connection->rate_);
  return users;
}

void Connection::count(double bytes) {
  messages_.front().left -= bytes;
  bytes_sent_ += bytes;
  for (LinkDirection* link : route_.links) link->bytes += bytes;
}

void Connection::expect_arrival(Duration now) {
  next_event_ = std::min(never, now + from_seconds(messages_.front().left / rate_ + 0.499e-9));
  listener_.connection_changed();
}

void Connection::leave_links(Duration now) {
  bool alone = true;
  for (LinkDirection* link : route_.links) {
    std::erase(link->connections, this);
    alone &= link->connections.empty();
  }
  rate_ = 0;
  next_event_ = never;
  listener_.connection_changed();
  if (!alone) share_links(now);
}

/// Shares again among all the connections that this one's links lead to.
void Connection::share_links(Duration now) {
  thread_local std::vector<Connection*> connections;
  thread_local std::vector<LinkDirection*> links;
  connections.clear();
  links.clear();
  const auto add_links_of = [](const Connection& connection) {
    for (LinkDirection* link : connection.route_.links) {
      if (link->unsettled > 0 || link->connections.empty()) continue;
      link->unsettled = link->connections.size();
      link->unshared = link->bandwidth.value;
      link->unsettled_weight = 0;
      for (const Connection* user : link->connections) link->unsettled_weight += user->route_.weight();
      links.push_back(link);
    }
  };
  add_links_of(*this);
  for (std::size_t i = 0; i < links.size(); ++i) {
    for (Connection* connection : links[i]->connections) {
      if (!std::exchange(connection->unsettled_, true)) add_links_of(*connections.emplace_back(connection));
    }
  }
  fill(connections, links);
  for (Connection* connection : connections) {
    if (connection->share_ == connection->rate_) continue;
    connection->settle(now);
    connection->rate_ = connection->share_;
    connection->expect_arrival(now);
  }
}

/// Progressive filling: the connections of the fullest link get their fair shares of it, and the others go on with what
/// is left.
void Connection::fill(const std::vector<Connection*>& connections, const std::vector<LinkDirection*>& links) {
  const auto level_of = [](const LinkDirection* link) {
    return link->unsettled > 0 ? link->unshared / link->unsettled_weight : HUGE_VAL;
  };
  std::size_t left = connections.size();
  const auto give = [&](Connection* connection, double share) {
    if (!std::exchange(connection->unsettled_, false)) return;
    connection->share_ = share;
    --left;
    for (LinkDirection* link : connection->route_.links) {
      if (!link->shared) continue;
      link->unshared -= share;
      link->unsettled_weight -= connection->route_.weight();
      --link->unsettled;
    }
  };
  while (left > 0) {
    const LinkDirection* fullest = std::ranges::min(links, {}, level_of);
    const double level = level_of(fullest);
    const std::size_t before = left;
    for (Connection* connection : connections) {
      if (connection->most_ < level * connection->route_.weight()) give(connection, connection->most_);
    }
    if (left < before) continue;
    for (Connection* connection : fullest->connections) give(connection, level * connection->route_.weight());
  }
}

}  // namespace iowatt::io

#include "sim/io/stations/connection.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iowatt::io {

std::vector<SharedLink*> SharedLinks::on(const Route& route) {
  const std::scoped_lock lock(mutex_);
  std::vector<SharedLink*> shared;
  for (const LinkDirection* link : route.links) {
    if (link->shared) shared.push_back(&links_.try_emplace(link, SharedLink{link}).first->second);
  }
  return shared;
}

void Connection::send(std::uint32_t tag, std::uint32_t bytes, Duration now) {
  messages_.push_back({tag, static_cast<double>(bytes)});
  if (messages_.size() > 1) return;
  since_ = now;
  bool alone = true;
  for (SharedLink* link : links_) {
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
  const auto fullness = [](const SharedLink* link) {
    double sent = 0;
    for (const Connection* connection : link->connections) sent += connection->rate_;
    return sent / link->link->bandwidth.value;
  };
  Occupancy users;
  if (links_.empty()) return users;
  for (const Connection* connection : std::ranges::max(links_, {}, fullness)->connections)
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
  for (SharedLink* link : links_) {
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
  thread_local std::vector<SharedLink*> links;
  connections.clear();
  links.clear();
  const auto add_links_of = [](const Connection& connection) {
    for (SharedLink* link : connection.links_) {
      if (link->unsettled > 0 || link->connections.empty()) continue;
      link->unsettled = link->connections.size();
      link->unshared = link->link->bandwidth.value;
      link->unsettled_weight = 0;
      for (const Connection* user : link->connections) link->unsettled_weight += user->weight_;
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
void Connection::fill(const std::vector<Connection*>& connections, const std::vector<SharedLink*>& links) {
  const auto level_of = [](const SharedLink* link) {
    return link->unsettled > 0 ? link->unshared / link->unsettled_weight : HUGE_VAL;
  };
  std::size_t left = connections.size();
  const auto give = [&](Connection* connection, double share) {
    if (!std::exchange(connection->unsettled_, false)) return;
    connection->share_ = share;
    --left;
    for (SharedLink* link : connection->links_) {
      link->unshared -= share;
      link->unsettled_weight -= connection->weight_;
      --link->unsettled;
    }
  };
  while (left > 0) {
    const SharedLink* fullest = std::ranges::min(links, {}, level_of);
    const double level = level_of(fullest);
    const std::size_t before = left;
    for (Connection* connection : connections) {
      if (connection->most_ < level * connection->weight_) give(connection, connection->most_);
    }
    if (left < before) continue;
    for (Connection* connection : fullest->connections) give(connection, level * connection->weight_);
  }
}

}  // namespace iowatt::io

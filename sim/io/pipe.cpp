#include "sim/io/pipe.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iowatt {

void Pipe::send(std::uint32_t tag, std::uint32_t bytes, Duration now) {
  messages_.push_back({tag, static_cast<double>(bytes)});
  if (messages_.size() > 1) return;
  since_ = now;
  bool alone = true;
  for (Lane* lane : route_.lanes) {
    if (!lane->shared) continue;
    alone &= lane->pipes.empty();
    lane->pipes.push_back(this);
  }
  if (!alone) return share_lanes(now);
  rate_ = most_;
  expect_arrival(now);
}

std::uint32_t Pipe::finish_first(Duration now) {
  count(messages_.front().left);
  since_ = now;
  const std::uint32_t tag = messages_.front().tag;
  messages_.pop_front();
  messages_.empty() ? leave_lanes(now) : expect_arrival(now);
  return tag;
}

void Pipe::clear(Duration now) {
  if (messages_.empty()) return;
  settle(now);
  messages_.clear();
  leave_lanes(now);
}

void Pipe::settle(Duration now) {
  if (messages_.empty() || now <= since_) return;
  count(std::min(messages_.front().left, rate_ * to_seconds(now - since_)));
  since_ = now;
}

Occupancy Pipe::users_of_fullest_lane() const {
  const auto fullness = [](const Lane* lane) {
    double sent = 0;
    for (const Pipe* pipe : lane->pipes) sent += pipe->rate_;
    return sent / lane->bandwidth.value;
  };
  Occupancy users;
  if (route_.lanes.empty()) return users;
  for (const Pipe* pipe : std::ranges::max(route_.lanes, {}, fullness)->pipes) users.add(pipe->holder_, pipe->rate_);
  return users;
}

void Pipe::count(double bytes) {
  messages_.front().left -= bytes;
  bytes_sent_ += bytes;
  for (Lane* lane : route_.lanes) lane->bytes += bytes;
}

void Pipe::expect_arrival(Duration now) {
  next_event_ = std::min(never, now + from_seconds(messages_.front().left / rate_ + 0.499e-9));
  listener_.pipe_changed();
}

void Pipe::leave_lanes(Duration now) {
  bool alone = true;
  for (Lane* lane : route_.lanes) {
    std::erase(lane->pipes, this);
    alone &= lane->pipes.empty();
  }
  rate_ = 0;
  next_event_ = never;
  listener_.pipe_changed();
  if (!alone) share_lanes(now);
}

/// Shares again among all the pipes that this one's lanes lead to.
void Pipe::share_lanes(Duration now) {
  thread_local std::vector<Pipe*> pipes;
  thread_local std::vector<Lane*> lanes;
  pipes.clear();
  lanes.clear();
  const auto add_lanes_of = [](const Pipe& pipe) {
    for (Lane* lane : pipe.route_.lanes) {
      if (lane->unsettled > 0 || lane->pipes.empty()) continue;
      lane->unsettled = lane->pipes.size();
      lane->unshared = lane->bandwidth.value;
      lane->unsettled_weight = 0;
      for (const Pipe* user : lane->pipes) lane->unsettled_weight += user->route_.weight();
      lanes.push_back(lane);
    }
  };
  add_lanes_of(*this);
  for (std::size_t i = 0; i < lanes.size(); ++i) {
    for (Pipe* pipe : lanes[i]->pipes) {
      if (!std::exchange(pipe->unsettled_, true)) add_lanes_of(*pipes.emplace_back(pipe));
    }
  }
  fill(pipes, lanes);
  for (Pipe* pipe : pipes) {
    if (pipe->share_ == pipe->rate_) continue;
    pipe->settle(now);
    pipe->rate_ = pipe->share_;
    pipe->expect_arrival(now);
  }
}

/// Progressive filling: the pipes of the fullest lane get their fair shares of it, and the others go on with what is
/// left.
void Pipe::fill(const std::vector<Pipe*>& pipes, const std::vector<Lane*>& lanes) {
  const auto level_of = [](const Lane* lane) {
    return lane->unsettled > 0 ? lane->unshared / lane->unsettled_weight : HUGE_VAL;
  };
  std::size_t left = pipes.size();
  const auto give = [&](Pipe* pipe, double share) {
    if (!std::exchange(pipe->unsettled_, false)) return;
    pipe->share_ = share;
    --left;
    for (Lane* lane : pipe->route_.lanes) {
      if (!lane->shared) continue;
      lane->unshared -= share;
      lane->unsettled_weight -= pipe->route_.weight();
      --lane->unsettled;
    }
  };
  while (left > 0) {
    const Lane* fullest = std::ranges::min(lanes, {}, level_of);
    const double level = level_of(fullest);
    const std::size_t before = left;
    for (Pipe* pipe : pipes) {
      if (pipe->most_ < level * pipe->route_.weight()) give(pipe, pipe->most_);
    }
    if (left < before) continue;
    for (Pipe* pipe : fullest->pipes) give(pipe, level * pipe->route_.weight());
  }
}

}  // namespace iowatt

#include "sim/io/request/drive_queue.h"

#include "sim/io/attribution/drive_causes.h"

namespace iowatt::io {

void DriveQueue::set_power(bool on, Duration now) {
  if (on == on_) return;
  on_ = on;
  if (on) {
    paused_ += now - off_since_;
    drive_ ? drive_->restart(now - paused_) : void(drive_ = model_->make(random_));
    insight_ = dynamic_cast<DriveInsight*>(drive_.get());
    window_ = drive_->queue_depth();
    next_event_ = drive_event();
    return;
  }
  overload_ = overload(now);
  waiting_.clear();
  for (Issuer& slot : slots_) slot.stream = nullptr;
  off_since_ = now;
  next_event_ = never;
}

void DriveQueue::catch_up(Duration now) {
  if (!on_) return;
  const auto nobody = [](Issuer /*owner*/) { throw RunError("a drive was read before its requests were served"); };
  while (next_event_ <= now) advance(next_event_, nobody);
  advance(now, nobody);
  if (event_queue != nullptr) event_queue->set(seat, next_event_);
}

std::vector<Issuer> DriveQueue::issuers() const {
  std::vector<Issuer> issuers;
  for (const Issuer& slot : slots_) {
    if (slot.stream != nullptr) issuers.push_back(slot);
  }
  for (const Waiting& waiting : waiting_) issuers.push_back(waiting.issuer);
  return issuers;
}

void DriveQueue::set_scheduling(bool weighted, std::uint32_t window, Duration now) {
  if (!on_) return;
  weighted_ = weighted;
  window_ = weighted ? std::clamp(window, 1U, drive_->queue_depth()) : drive_->queue_depth();
  if (!waiting_.empty()) refill(now);
  next_event_ = drive_event();
}

void DriveQueue::enqueue(const Waiting& waiting, Duration now) {
  if (waiting_.empty()) full_since_ = now;
  waiting_.push_back(waiting);
  std::push_heap(waiting_.begin(), waiting_.end());
}

void DriveQueue::refill(Duration now) {
  while (held_ < window_ && !waiting_.empty()) {
    if (waiting_.size() == 1) overload_ = overload(now);
    std::pop_heap(waiting_.begin(), waiting_.end());
    virtual_clock_ = waiting_.back().rank;
    dispatch(waiting_.back().request, waiting_.back().issuer, now);
    waiting_.pop_back();
  }
}

/// The sum is kept until all the requests in it have been followed by others.
const Occupancy& DriveQueue::recent_users() {
  remember_users();
  Users& users = *users_;
  const std::size_t known = std::min<std::uint64_t>(users.count, users.last.size());
  if (users.count < users.summed_at + known && users.summed_at >= known) return users.sum;
  users.summed_at = users.count;
  users.sum = {};
  for (const Users::Use& use : std::span(users.last).first(known))
    add_drive_user(users.sum, use.owner, sheet(), use.op, use.size);
  return users.sum;
}

DriveStay DriveQueue::stay_of_completing(Duration submitted, Duration now) {
  if (insight_ == nullptr) return {};
  DriveStay stay = insight_->stay_of(completing_, submitted - paused_, now - paused_);
  stay.waking_from += paused_;
  stay.waking_to += paused_;
  return stay;
}

Overload DriveQueue::overload(Duration now) const {
  const Duration open = waiting_.empty() ? Duration() : now - full_since_;
  return {overload_.total + open, std::max(overload_.longest, open)};
}

}  // namespace iowatt::io

// The way of a request from its host's cores to its drives and back.
#include <algorithm>
#include <utility>

#include "sim/io/request_stream.h"

namespace iowatt {

void RequestStream::dispatch(std::uint32_t operation, Duration now) {
  Operation& whole = operations_[operation];
  Request request{.offset = whole.offset, .size = whole.size, .op = whole.op};
  whole.layout = layout_number_;
  if (plain_port_ != nullptr) {
    whole.next = Next::complete;
    request.offset += plain_base_;
    return submit(*plain_port_, request, operation, now);
  }
  if (plan_.layout.empty() && !turns_.empty()) {
    whole.next = Next::dispatch;
    return parked_.push_back(operation);
  }

  if (journeys_.size() < operations_.size()) journeys_.resize(operations_.size());
  Journey& journey = journeys_[operation];
  journey.legs.clear();
  journey.started = 0;
  journey.passage = {};
  journey.noted_until = now;
  journey.port = nullptr;
  journey.way = nullptr;
  bool reachable = add_legs(plan_.layout, request, plan_.host, plane_.slots(), Leg::stages, journey.legs);
  request.op = Op::read;
  for (const Layout& source : plan_.sources)
    reachable = reachable && add_legs(source, request, plan_.host, plane_.slots(), 0, journey.legs);
  if (!reachable) return wait(operation, now + failure_delay, Next::fail);
  std::ranges::stable_sort(journey.legs, {}, &Leg::stage);
  start_stage(operation, now);
}

/// Starts the next stage, and those after it that take no time.
void RequestStream::start_stage(std::uint32_t operation, Duration now) {
  Journey& journey = journeys_[operation];
  Operation& whole = operations_[operation];
  whole.next = Next::next_stage;
  journey.stage_end = now;
  if (slow_above_ != never)
    journey.passage.time[journey.awaiting] += to_seconds(now - std::exchange(journey.noted_until, now));
  while (whole.awaited == 0 && journey.stage_end == now && whole.next == Next::next_stage) {
    if (journey.started == journey.legs.size()) return complete(operation, now);
    const std::uint8_t stage = journey.legs[journey.started].stage;
    while (journey.started < journey.legs.size() && journey.legs[journey.started].stage == stage)
      start_leg(journey.legs[journey.started++], operation, now);
  }
  if (whole.awaited == 0) wait(operation, journey.stage_end, whole.next);
}

void RequestStream::start_leg(const Leg& leg, std::uint32_t operation, Duration now) {
  Journey& journey = journeys_[operation];
  if (leg.kind == Leg::Kind::work) {
    const double queueing = leg.cpu_s > 0 ? plane_.state_of(leg.to).cpu.admit(leg.cpu_s, now) : 0;
    tally_.node_cpu_s += leg.cpu_s;
    const Duration for_cores = from_seconds(std::max(0.0, queueing) * 1e-9);
    journey.last_until(now + leg.delay + for_cores, for_cores > leg.delay ? Cause::cpu : Cause::service);
  } else if (leg.kind == Leg::Kind::hop) {
    Pipe& way = pipe(leg.from, leg.to);
    if (leg.size == 0) return journey.last_until(now + way.latency(), Cause::network);
    ++operations_[operation].awaited;
    if (way.next_event() == never) busy_pipes_.push_back(&way);
    way.send(operation, leg.size, now);
  } else if (ports_[leg.drive].on()) {
    Request request{.offset = leg.offset, .size = leg.size, .op = leg.op};
    submit(ports_[leg.drive], request, operation, now);
  } else {
    operations_[operation].next = Next::dispatch;
  }
}

void RequestStream::leg_done(std::uint32_t operation, Duration now) {
  Operation& whole = operations_[operation];
  if (--whole.awaited > 0) return;
  if (finished_ != never) return void(whole.next = Next::free);
  // An operation that has lost a leg starts again, once whatever took the drive's power has had its effect.
  if (whole.next == Next::dispatch) return wait(operation, now, Next::dispatch);
  const Duration stage_end = journeys_[operation].stage_end;
  stage_end > now ? wait(operation, stage_end, Next::next_stage) : start_stage(operation, now);
}

void RequestStream::wait(std::uint32_t operation, Duration until, Next next) {
  operations_[operation].next = next;
  timers_.push_back({until, operation});
  std::push_heap(timers_.begin(), timers_.end());
  next_in_flight_ = std::min(next_in_flight_, until);
}

void RequestStream::go_on(std::uint32_t operation, Duration now) {
  switch (operations_[operation].next) {
    case Next::dispatch:
      return dispatch(operation, now);
    case Next::next_stage:
      return start_stage(operation, now);
    case Next::complete:
      return complete(operation, now);
    default:
      ++tally_.failed;
      release(operation, now);
  }
}

void RequestStream::run_in_flight(Duration now) {
  if (!timers_.empty() && timers_.front().time <= now) {
    std::pop_heap(timers_.begin(), timers_.end());
    const std::uint32_t operation = timers_.back().operation;
    timers_.pop_back();
    pipe_changed();
    return go_on(operation, now);
  }
  Pipe& way = **std::ranges::min_element(busy_pipes_, {}, &Pipe::next_event);
  const std::uint32_t operation = way.finish_first(now);
  if (way.next_event() == never) std::erase(busy_pipes_, &way);
  journeys_[operation].last_until(now + way.latency(), Cause::network);
  if (slow_above_ != never && operations_[operation].awaited == 1) note_last_leg(operation, nullptr, &way, now);
  leg_done(operation, now);
}

void RequestStream::pipe_changed() {
  next_in_flight_ = timers_.empty() ? never : timers_.front().time;
  for (const Pipe* busy : busy_pipes_) next_in_flight_ = std::min(next_in_flight_, busy->next_event());
  if (agenda_ != nullptr && !pipes_.empty()) agenda_->set(seat_, next_event());
}

Pipe& RequestStream::pipe(Site from, Site to) {
  if (const auto known = pipes_.find({from, to}); known != pipes_.end()) return known->second;
  Pipe::Listener& listener = *this;
  return pipes_.try_emplace({from, to}, plane_.network().route(from, to), listener, tally_.network_bytes, plan_.holder)
      .first->second;
}

}  // namespace iowatt

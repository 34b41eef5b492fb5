// The way of a request from its host's cores to its drives and back.
#include <algorithm>
#include <utility>

#include "sim/io/request/request_stream.h"

namespace iowatt::io {

void RequestStream::dispatch(std::uint32_t operation, Duration now) {
  Operation& whole = operations_[operation];
  Request request{.offset = whole.offset, .size = whole.size, .op = whole.op};
  whole.layout = layout_number_;
  if (plain_queue_ != nullptr) {
    whole.next = Next::complete;
    request.offset += plain_base_;
    return submit(*plain_queue_, request, operation, now);
  }
  if (plan_.layout.empty() && !turns_.empty()) {
    whole.next = Next::dispatch;
    return parked_.push_back(operation);
  }

  if (journeys_.size() < operations_.size()) journeys_.resize(operations_.size());
  Journey& journey = journeys_[operation];
  journey.sub_requests.clear();
  journey.started = 0;
  journey.breakdown = {};
  journey.noted_until = now;
  journey.queue = nullptr;
  journey.way = nullptr;
  bool reachable =
      add_sub_requests(plan_.layout, request, plan_.host, io_model_.slots(), SubRequest::stages, journey.sub_requests);
  request.op = Op::read;
  for (const Layout& source : plan_.sources)
    reachable = reachable && add_sub_requests(source, request, plan_.host, io_model_.slots(), 0, journey.sub_requests);
  if (!reachable) return wait(operation, now + failure_delay, Next::fail);
  std::ranges::stable_sort(journey.sub_requests, {}, &SubRequest::stage);
  start_stage(operation, now);
}

/// Starts the next stage, and those after it that take no time.
void RequestStream::start_stage(std::uint32_t operation, Duration now) {
  Journey& journey = journeys_[operation];
  Operation& whole = operations_[operation];
  whole.next = Next::next_stage;
  journey.stage_end = now;
  if (slow_above_ != never)
    journey.breakdown.time[journey.awaiting] += to_seconds(now - std::exchange(journey.noted_until, now));
  while (whole.awaited == 0 && journey.stage_end == now && whole.next == Next::next_stage) {
    if (journey.started == journey.sub_requests.size()) return complete(operation, now);
    const std::uint8_t stage = journey.sub_requests[journey.started].stage;
    while (journey.started < journey.sub_requests.size() && journey.sub_requests[journey.started].stage == stage)
      start_sub_request(journey.sub_requests[journey.started++], operation, now);
  }
  if (whole.awaited == 0) wait(operation, journey.stage_end, whole.next);
}

void RequestStream::start_sub_request(const SubRequest& sub_request, std::uint32_t operation, Duration now) {
  Journey& journey = journeys_[operation];
  if (sub_request.kind == SubRequest::Kind::work) {
    const double queueing =
        sub_request.cpu_s > 0 ? io_model_.state_of(sub_request.to).cpu.admit(sub_request.cpu_s, now) : 0;
    tally_.node_cpu_s += sub_request.cpu_s;
    const Duration for_cores = from_seconds(std::max(0.0, queueing) * 1e-9);
    journey.last_until(now + sub_request.delay + for_cores,
                       for_cores > sub_request.delay ? Cause::cpu : Cause::service);
  } else if (sub_request.kind == SubRequest::Kind::hop) {
    Connection& way = connection(sub_request.from, sub_request.to);
    if (sub_request.size == 0) return journey.last_until(now + way.latency(), Cause::network);
    ++operations_[operation].awaited;
    if (way.next_event() == never) busy_connections_.push_back(&way);
    way.send(operation, sub_request.size, now);
  } else if (queues_[sub_request.drive].on()) {
    Request request{.offset = sub_request.offset, .size = sub_request.size, .op = sub_request.op};
    submit(queues_[sub_request.drive], request, operation, now);
  } else {
    operations_[operation].next = Next::dispatch;
  }
}

void RequestStream::sub_request_done(std::uint32_t operation, Duration now) {
  Operation& whole = operations_[operation];
  if (--whole.awaited > 0) return;
  if (finished_ != never) return void(whole.next = Next::free);
  // An operation that has lost a sub-request starts again, once whatever took the drive's power has had its effect.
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
    connection_changed();
    return go_on(operation, now);
  }
  Connection& way = **std::ranges::min_element(busy_connections_, {}, &Connection::next_event);
  const std::uint32_t operation = way.finish_first(now);
  if (way.next_event() == never) std::erase(busy_connections_, &way);
  journeys_[operation].last_until(now + way.latency(), Cause::network);
  if (slow_above_ != never && operations_[operation].awaited == 1) note_last_sub_request(operation, nullptr, &way, now);
  sub_request_done(operation, now);
}

void RequestStream::connection_changed() {
  next_in_flight_ = timers_.empty() ? never : timers_.front().time;
  for (const Connection* busy : busy_connections_) next_in_flight_ = std::min(next_in_flight_, busy->next_event());
  if (event_queue_ != nullptr && !connections_.empty()) event_queue_->set(seat_, next_event());
}

Connection& RequestStream::connection(Site from, Site to) {
  if (const auto known = connections_.find({from, to}); known != connections_.end()) return known->second;
  Connection::Listener& listener = *this;
  return connections_
      .try_emplace({from, to}, io_model_.network().route(from, to), listener, tally_.network_bytes, plan_.owner)
      .first->second;
}

}  // namespace iowatt::io

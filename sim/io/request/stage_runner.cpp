#include "sim/io/request/stage_runner.h"

#include <algorithm>
#include <utility>

namespace iowatt::io {

bool StageRunner::begin(std::uint32_t operation, Duration now) {
  if (stages_.size() <= operation) stages_.resize(in_flight_.all().size());
  Stages& stages = stages_[operation];
  stages.sub_requests.clear();
  stages.started = 0;
  if (attribution_.enabled()) attribution_.begin_stages(operation, now);

  const Operation& whole = in_flight_[operation];
  const std::span<const DriveSlot> drives = stations_.hardware.slots();
  Request request{.offset = whole.offset, .size = whole.size, .op = whole.op};
  // A copy first reads from its sources, so the stages of its write come after all of theirs.
  bool reachable = add_sub_requests(plan_.layout, request, plan_.host, drives, SubRequest::stages, stages.sub_requests);
  request.op = Op::read;
  for (const Layout& source : plan_.sources)
    reachable = reachable && add_sub_requests(source, request, plan_.host, drives, 0, stages.sub_requests);
  if (!reachable) {
    in_flight_.wait(operation, now + failure_delay, Operation::Next::fail);
    return false;
  }
  std::ranges::stable_sort(stages.sub_requests, {}, &SubRequest::stage);
  return start_stage(operation, now);
}

bool StageRunner::go_on(std::uint32_t operation, Duration now) {
  if (stages_[operation].stage_end <= now) return start_stage(operation, now);
  in_flight_.wait(operation, stages_[operation].stage_end, Operation::Next::next_stage);
  return false;
}

/// Starts the next stage, and those after it that take no time.
bool StageRunner::start_stage(std::uint32_t operation, Duration now) {
  Stages& stages = stages_[operation];
  const std::vector<SubRequest>& all = stages.sub_requests;
  Operation& whole = in_flight_[operation];
  whole.next = Operation::Next::next_stage;
  stages.stage_end = now;
  if (attribution_.enabled()) attribution_.note_wait(operation, stages.awaiting, now);
  while (whole.awaited == 0 && stages.stage_end == now && whole.next == Operation::Next::next_stage) {
    if (stages.started == all.size()) return true;
    const std::uint8_t stage = all[stages.started].stage;
    while (stages.started < all.size() && all[stages.started].stage == stage)
      start(all[stages.started++], operation, now);
  }
  if (whole.awaited == 0) in_flight_.wait(operation, stages.stage_end, whole.next);
  return false;
}

void StageRunner::start(const SubRequest& sub_request, std::uint32_t operation, Duration now) {
  Stages& stages = stages_[operation];
  if (sub_request.kind == SubRequest::Kind::work) {
    const double queueing_ns =
        sub_request.cpu_s > 0 ? stations_.hardware.site(sub_request.to).cpu.admit(sub_request.cpu_s, now) : 0;
    tally_.node_cpu_s += sub_request.cpu_s;
    const Duration for_cores = from_seconds(std::max(0.0, queueing_ns) * 1e-9);
    stages.last_until(now + sub_request.delay + for_cores, for_cores > sub_request.delay ? Cause::cpu : Cause::service);
  } else if (sub_request.kind == SubRequest::Kind::hop) {
    Connection& way = connection(sub_request.from, sub_request.to);
    if (sub_request.size == 0) return stages.last_until(now + way.latency(), Cause::network);
    ++in_flight_[operation].awaited;
    if (way.next_event() == never) busy_.push_back(&way);
    way.send(operation, sub_request.size, now);
  } else if (DriveQueue& queue = stations_.queues[sub_request.drive]; queue.on()) {
    Request request{.offset = sub_request.offset, .size = sub_request.size, .op = sub_request.op};
    in_flight_.submit(queue, request, operation, now);
  } else {
    in_flight_[operation].next = Operation::Next::dispatch;
  }
}

void StageRunner::review_arrivals() {
  next_arrival_ = never;
  for (const Connection* each : busy_) next_arrival_ = std::min(next_arrival_, each->next_event());
}

std::uint32_t StageRunner::take_arrival(Duration now) {
  Connection& way = **std::ranges::min_element(busy_, {}, &Connection::next_event);
  const std::uint32_t operation = way.finish_first(now);
  if (way.next_event() == never) std::erase(busy_, &way);
  stages_[operation].last_until(now + way.latency(), Cause::network);
  if (attribution_.enabled() && in_flight_[operation].awaited == 1) attribution_.note_last_message(operation, way, now);
  return operation;
}

void StageRunner::settle(Duration now) {
  for (Connection* each : busy_) each->settle(now);
}

void StageRunner::halt(Duration now) {
  for (Connection* each : std::exchange(busy_, {})) each->clear(now);
  next_arrival_ = never;
}

Connection& StageRunner::connection(Site from, Site to) {
  if (const auto known = connections_.find({from, to}); known != connections_.end()) return known->second;
  const Route& route = stations_.hardware.network().route(from, to);
  return connections_.try_emplace({from, to}, route, stations_.links, listener_, tally_.network_bytes, plan_.owner)
      .first->second;
}

}  // namespace iowatt::io

// Where a stream's slow requests spent their time. A request that is quick costs only a few time stamps.
#include <algorithm>
#include <utility>

#include "sim/io/request/request_stream.h"

namespace iowatt::io {
namespace {

// Of many slow requests, so many are explained, and then one in so many.
constexpr std::uint64_t all_explained = 100;
constexpr std::uint64_t explained_one_in = 7;

}  // namespace

void RequestStream::add_drive_time(LatencyBreakdown& breakdown, DriveQueue& queue, const Operation& whole, double bytes,
                                   Duration submitted, Duration now) {
  const DriveStay stay = queue.stay_of_completing(submitted, now);
  if (stay.waking_to > submitted) stall_.begin(Cause::spin_up, stay.waking_from, stay.waking_to);
  const double all = to_seconds(now - submitted);
  const double service = std::min(
      all, stay.service ? to_seconds(*stay.service) : idle_latency_s(queue.sheet(), whole.op != Op::read, bytes));
  breakdown.time[Cause::service] += service;
  breakdown.time[Cause::cleaning] += (all - service) * stay.cleaning_share;
  breakdown.time[Cause::queue] += (all - service) * (1 - stay.cleaning_share);
}

/// The sub-request that ends last is the one that the request waited for.
void RequestStream::note_last_sub_request(std::uint32_t operation, DriveQueue* queue, const Connection* way,
                                          Duration now) {
  Journey& journey = journeys_[operation];
  const Operation& whole = operations_[operation];
  const Duration from = std::exchange(journey.noted_until, now);
  if (queue != nullptr) {
    const double waited = journey.breakdown.time.waiting();
    add_drive_time(journey.breakdown, *queue, whole,
                   static_cast<double>(std::min<std::uint64_t>(whole.size, plan_.layout.unit)), from, now);
    if (journey.breakdown.time.waiting() > 2 * waited || journey.queue == nullptr) journey.queue = queue;
  } else {
    if (to_seconds(now - from) > journey.breakdown.time[Cause::network]) journey.way = way;
    journey.breakdown.time[Cause::network] += to_seconds(now - from);
  }
}

void RequestStream::note_slow(std::uint32_t operation, DriveQueue* queue, Duration now) {
  const Duration latency = now - operations_[operation].start;
  SlowRequests& slow = slow_requests_so_far();
  if (latency > plan_.latency_limit && is_named()) {
    if (!slow.counted) slow.counted = std::make_unique<Histogram>();
    slow.counted->add(latency);
  }
  // One that is far longer than any before may have another cause.
  const bool stands_out = latency / 2 > slow.longest;
  slow.longest = std::max(slow.longest, latency);
  if (stands_out || ++slow.count <= all_explained) return explain(operation, queue, 1, now);
  if (slow.count % explained_one_in == 0) explain(operation, queue, explained_one_in, now);
}

void RequestStream::explain(std::uint32_t operation, DriveQueue* queue, double requests, Duration now) {
  const Operation& whole = operations_[operation];
  LatencyBreakdown breakdown;
  Occupancy link;
  if (queue != nullptr) {
    add_drive_time(breakdown, *queue, whole, whole.size, whole.dispatched, now);
  } else if (whole.next == Next::next_stage) {
    const Journey& journey = journeys_[operation];
    breakdown = journey.breakdown;
    queue = journey.queue;
    if (journey.way != nullptr) breakdown.link = &(link = journey.way->users_of_fullest_link());
  } else {
    breakdown.time[Cause::service] = to_seconds(now - whole.dispatched);
  }
  if (queue != nullptr && is_named()) breakdown.drive = &queue->recent_users();
  const Duration latency = now - whole.start;
  SlowRequests& slow = slow_requests_so_far();
  Occupancy cores;
  add_time_in_host(breakdown, cores, whole, now);
  if (latency > plan_.explained_above) slow.of_bulk.add(breakdown, to_seconds(plan_.explained_above), requests);
  if (latency > plan_.latency_limit) slow.of_tail.add(breakdown, to_seconds(plan_.latency_limit), requests);
}

void RequestStream::add_time_in_host(LatencyBreakdown& breakdown, Occupancy& cores, const Operation& whole,
                                     Duration now) {
  ByCause& time = breakdown.time;
  const double for_cores = to_seconds(std::min(now, whole.dispatched) - whole.issued);
  if (for_cores > time[Cause::cpu]) breakdown.cores = &(cores = users_of_cores());
  time[Cause::cpu] += for_cores;
  // What is left was spent behind its own stream's backlog, which is there for the same reasons.
  const double capped = whole.capped ? to_seconds(whole.issued - whole.start) : 0;
  const double left = std::max(0.0, to_seconds(now - whole.start) - time.total() - capped);
  const double waiting = time.waiting();
  waiting > 1e-9 ? time.scale_waiting(1 + left / waiting) : void(time[Cause::queue] += left);
  time[Cause::cap] += capped;
  stall_.claim(time, whole.start, now, turns_.empty());
}

void RequestStream::explain_present(Excess& excess) {
  const Duration now = io_model_.now();
  const Operation* oldest = nullptr;
  for (const Operation& each : operations_) {
    if (each.next != Next::free && (oldest == nullptr || each.start < oldest->start)) oldest = &each;
  }
  LatencyBreakdown breakdown;
  if (oldest == nullptr) {
    breakdown.time[allowed_ > now ? Cause::cap : Cause::service] = 1e-9;
    breakdown.time[stall_.cause()] = to_seconds(stall_.under_way_for(now));
    return excess.add(breakdown, 0);
  }
  Occupancy link;
  Occupancy cores;
  const double under_way = to_seconds(std::max(Duration(), now - oldest->dispatched));
  if (!busy_connections_.empty()) {
    breakdown.time[Cause::network] = under_way;
    breakdown.link = &(link = busy_connections_.front()->users_of_fullest_link());
  } else {
    breakdown.time[Cause::queue] = under_way;
    for (const Layout::Target& target : plan_.layout.targets) {
      DriveQueue& queue = queues_[target.drive];
      if (!queue.on()) continue;
      const DriveStay stay = queue.stay_of_completing(std::min(now, oldest->dispatched), now);
      if (stay.waking_to > oldest->dispatched) stall_.begin(Cause::spin_up, stay.waking_from, stay.waking_to);
      if (breakdown.drive == nullptr) breakdown.drive = &queue.recent_users();
    }
  }
  add_time_in_host(breakdown, cores, *oldest, now);
  excess.add(breakdown, 0);
}

}  // namespace iowatt::io

// Where a stream's slow requests spent their time. A request that is quick costs only a few time stamps.
#include <algorithm>
#include <utility>

#include "sim/io/request_stream.h"

namespace iowatt {
namespace {

// Of many slow requests, so many are explained, and then one in so many.
constexpr std::uint64_t all_explained = 100;
constexpr std::uint64_t explained_one_in = 7;

}  // namespace

void RequestStream::add_drive_time(Passage& passage, Port& port, const Operation& whole, double bytes,
                                   Duration submitted, Duration now) {
  const DriveStay stay = port.stay_of_completing(submitted, now);
  if (stay.waking_to > submitted) stall_.begin(Cause::spin_up, stay.waking_from, stay.waking_to);
  const double all = to_seconds(now - submitted);
  const double service = std::min(
      all, stay.service ? to_seconds(*stay.service) : idle_latency_s(port.sheet(), whole.op != Op::read, bytes));
  passage.time[Cause::service] += service;
  passage.time[Cause::cleaning] += (all - service) * stay.cleaning_share;
  passage.time[Cause::queue] += (all - service) * (1 - stay.cleaning_share);
}

/// The leg that ends last is the one that the request waited for.
void RequestStream::note_last_leg(std::uint32_t operation, Port* port, const Pipe* way, Duration now) {
  Journey& journey = journeys_[operation];
  const Operation& whole = operations_[operation];
  const Duration from = std::exchange(journey.noted_until, now);
  if (port != nullptr) {
    const double waited = journey.passage.time.waiting();
    add_drive_time(journey.passage, *port, whole,
                   static_cast<double>(std::min<std::uint64_t>(whole.size, plan_.layout.unit)), from, now);
    if (journey.passage.time.waiting() > 2 * waited || journey.port == nullptr) journey.port = port;
  } else {
    if (to_seconds(now - from) > journey.passage.time[Cause::network]) journey.way = way;
    journey.passage.time[Cause::network] += to_seconds(now - from);
  }
}

void RequestStream::note_slow(std::uint32_t operation, Port* port, Duration now) {
  const Duration latency = now - operations_[operation].start;
  Slowness& slow = slowness_so_far();
  if (latency > plan_.latency_limit && is_named()) {
    if (!slow.counted) slow.counted = std::make_unique<Histogram>();
    slow.counted->add(latency);
  }
  // One that is far longer than any before may have another cause.
  const bool stands_out = latency / 2 > slow.longest;
  slow.longest = std::max(slow.longest, latency);
  if (stands_out || ++slow.slow_requests <= all_explained) return explain(operation, port, 1, now);
  if (slow.slow_requests % explained_one_in == 0) explain(operation, port, explained_one_in, now);
}

void RequestStream::explain(std::uint32_t operation, Port* port, double requests, Duration now) {
  const Operation& whole = operations_[operation];
  Passage passage;
  Occupancy link;
  if (port != nullptr) {
    add_drive_time(passage, *port, whole, whole.size, whole.dispatched, now);
  } else if (whole.next == Next::next_stage) {
    const Journey& journey = journeys_[operation];
    passage = journey.passage;
    port = journey.port;
    if (journey.way != nullptr) passage.link = &(link = journey.way->users_of_fullest_lane());
  } else {
    passage.time[Cause::service] = to_seconds(now - whole.dispatched);
  }
  if (port != nullptr && is_named()) passage.drive = &port->recent_users();
  const Duration latency = now - whole.start;
  Slowness& slow = slowness_so_far();
  Occupancy cores;
  add_time_in_host(passage, cores, whole, now);
  if (latency > plan_.explained_above) slow.of_bulk.add(passage, to_seconds(plan_.explained_above), requests);
  if (latency > plan_.latency_limit) slow.of_tail.add(passage, to_seconds(plan_.latency_limit), requests);
}

void RequestStream::add_time_in_host(Passage& passage, Occupancy& cores, const Operation& whole, Duration now) {
  ByCause& time = passage.time;
  const double for_cores = to_seconds(std::min(now, whole.dispatched) - whole.issued);
  if (for_cores > time[Cause::cpu]) passage.cores = &(cores = users_of_cores());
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
  const Duration now = plane_.now();
  const Operation* oldest = nullptr;
  for (const Operation& each : operations_) {
    if (each.next != Next::free && (oldest == nullptr || each.start < oldest->start)) oldest = &each;
  }
  Passage passage;
  if (oldest == nullptr) {
    passage.time[allowed_ > now ? Cause::cap : Cause::service] = 1e-9;
    passage.time[stall_.cause()] = to_seconds(stall_.under_way_for(now));
    return excess.add(passage, 0);
  }
  Occupancy link;
  Occupancy cores;
  const double under_way = to_seconds(std::max(Duration(), now - oldest->dispatched));
  if (!busy_pipes_.empty()) {
    passage.time[Cause::network] = under_way;
    passage.link = &(link = busy_pipes_.front()->users_of_fullest_lane());
  } else {
    passage.time[Cause::queue] = under_way;
    for (const Layout::Target& target : plan_.layout.targets) {
      Port& port = ports_[target.drive];
      if (!port.on()) continue;
      const DriveStay stay = port.stay_of_completing(std::min(now, oldest->dispatched), now);
      if (stay.waking_to > oldest->dispatched) stall_.begin(Cause::spin_up, stay.waking_from, stay.waking_to);
      if (passage.drive == nullptr) passage.drive = &port.recent_users();
    }
  }
  add_time_in_host(passage, cores, *oldest, now);
  excess.add(passage, 0);
}

}  // namespace iowatt

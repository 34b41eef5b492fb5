#include "sim/io/request/request_attribution.h"

#include <algorithm>
#include <utility>

#include "sim/io/attribution/drive_causes.h"

namespace iowatt::io {

void RequestAttribution::begin_stages(std::uint32_t operation, Duration now) {
  if (trails_.size() <= operation) trails_.resize(in_flight_.all().size());
  trails_[operation] = {.noted_until = now};
}

void RequestAttribution::note_wait(std::uint32_t operation, Cause cause, Duration now) {
  Trail& trail = trails_[operation];
  trail.breakdown.time[cause] += to_seconds(now - std::exchange(trail.noted_until, now));
}

void RequestAttribution::note_last_drive(std::uint32_t operation, DriveQueue& queue, Duration now) {
  Trail& trail = trails_[operation];
  const Operation& whole = in_flight_[operation];
  ByCause& time = trail.breakdown.time;
  const double waited = time.waiting();
  add_drive_time(time, queue, whole.op, static_cast<double>(std::min<std::uint64_t>(whole.size, plan_.layout.unit)),
                 std::exchange(trail.noted_until, now), now);
  if (time.waiting() > 2 * waited || trail.queue == nullptr) trail.queue = &queue;
}

void RequestAttribution::note_last_message(std::uint32_t operation, const Connection& connection, Duration now) {
  Trail& trail = trails_[operation];
  if (to_seconds(now - trail.noted_until) > trail.breakdown.time[Cause::network]) trail.connection = &connection;
  note_wait(operation, Cause::network, now);
}

void RequestAttribution::add_drive_time(ByCause& time, DriveQueue& queue, Op op, double bytes, Duration submitted,
                                        Duration now) {
  const DriveStay stay = queue.stay_of_completing(submitted, now);
  if (stay.waking_to > submitted) log_.stall().begin(Cause::spin_up, stay.waking_from, stay.waking_to);
  const double service_s = stay.service ? to_seconds(*stay.service) : ServiceTime(queue.sheet()).latency_s(op, bytes);
  add_time_in_drive(time, to_seconds(now - submitted), service_s, stay.garbage_collection_share);
}

void RequestAttribution::add_time_in_host(LatencyBreakdown& breakdown, Occupancy& cores, const Operation& whole,
                                          Duration now) {
  ByCause& time = breakdown.time;
  const double for_cores = to_seconds(std::min(now, whole.dispatched) - whole.issued);
  if (for_cores > time[Cause::cpu]) breakdown.cores = &(cores = hardware_.site(plan_.host).users_of_cores());
  time[Cause::cpu] += for_cores;
  // What is left was spent behind its own stream's backlog, which is there for the same reasons.
  const double capped = whole.capped ? to_seconds(whole.issued - whole.start) : 0;
  const double left = std::max(0.0, to_seconds(now - whole.start) - time.total() - capped);
  const double waiting = time.waiting();
  waiting > 1e-9 ? time.scale_waiting(1 + left / waiting) : void(time[Cause::queue] += left);
  time[Cause::cap] += capped;
  log_.stall().claim(time, whole.start, now, plan_.facts.pacing.depth == 0);
}

void RequestAttribution::note_slow(std::uint32_t operation, DriveQueue* queue, Duration now) {
  const Operation& whole = in_flight_[operation];
  const double requests = log_.note(now - whole.start, names_neighbours());
  if (requests == 0) return;
  LatencyBreakdown breakdown;
  Occupancy link;
  Occupancy cores;
  if (queue != nullptr) {
    add_drive_time(breakdown.time, *queue, whole.op, whole.size, whole.dispatched, now);
  } else if (whole.next == Operation::Next::next_stage) {
    const Trail& trail = trails_[operation];
    breakdown = trail.breakdown;
    queue = trail.queue;
    if (trail.connection != nullptr) breakdown.link = &(link = trail.connection->users_of_fullest_link());
  } else {
    breakdown.time[Cause::service] = to_seconds(now - whole.dispatched);
  }
  if (queue != nullptr && names_neighbours()) breakdown.drive = &queue->recent_users();
  add_time_in_host(breakdown, cores, whole, now);
  log_.add(breakdown, now - whole.start, requests);
}

void RequestAttribution::explain_present(Excess& excess, std::deque<DriveQueue>& queues, const Connection* sending,
                                         bool capped, Duration now) {
  const Operation* oldest = in_flight_.oldest();
  Stall& stall = log_.stall();
  LatencyBreakdown breakdown;
  if (oldest == nullptr) {
    breakdown.time[capped ? Cause::cap : Cause::service] = 1e-9;
    breakdown.time[stall.cause()] = to_seconds(stall.under_way_for(now));
    return excess.add(breakdown, 0);
  }
  Occupancy link;
  Occupancy cores;
  const double under_way = to_seconds(std::max(Duration(), now - oldest->dispatched));
  if (sending != nullptr) {
    breakdown.time[Cause::network] = under_way;
    breakdown.link = &(link = sending->users_of_fullest_link());
  } else {
    breakdown.time[Cause::queue] = under_way;
    for (const Layout::Target& target : plan_.layout.targets) {
      DriveQueue& queue = queues[target.drive];
      if (!queue.on()) continue;
      const DriveStay stay = queue.stay_of_completing(std::min(now, oldest->dispatched), now);
      if (stay.waking_to > oldest->dispatched) stall.begin(Cause::spin_up, stay.waking_from, stay.waking_to);
      if (breakdown.drive == nullptr) breakdown.drive = &queue.recent_users();
    }
  }
  add_time_in_host(breakdown, cores, *oldest, now);
  excess.add(breakdown, 0);
}

}  // namespace iowatt::io

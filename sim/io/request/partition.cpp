#include "sim/io/request/partition.h"

namespace iowatt::io {

void Partition::begin(std::deque<DriveQueue>& all_queues) {
  std::vector<DriveIndex> drives;
  for (const auto& stream : streams) stream->list_drives(drives);
  std::ranges::sort(drives);
  drives.erase(std::unique(drives.begin(), drives.end()), drives.end());
  for (const DriveIndex drive : drives) {
    all_queues[drive].event_queue = &event_queue_;
    all_queues[drive].seat = static_cast<std::uint32_t>(queues_.size());
    queues_.push_back(&all_queues[drive]);
  }
  choose_scheduling(all_queues);
  event_queue_.reset(queues_.size() + streams.size());
  for (const DriveQueue* queue : queues_) event_queue_.set(queue->seat, queue->next_event());
  for (std::size_t i = 0; i < streams.size(); ++i) {
    streams[i]->partition = this;
    streams[i]->join(event_queue_, static_cast<std::uint32_t>(queues_.size() + i), clock);
    earliest_end_ = std::min(earliest_end_, streams[i]->earliest_end());
  }
}

void Partition::run(Duration until, bool stop_at_end, bool leave_issues) {
  for (;; ++events) {
    const auto [time, seat] = event_queue_.first();
    if (time > until || time == never) break;
    if (seat < queues_.size()) {
      DriveQueue& queue = *queues_[seat];
      queue.advance(time,
                    [&queue, now = time](Issuer issuer) { issuer.stream->drive_done(issuer.operation, now, &queue); });
      event_queue_.set(seat, queue.next_event());
      continue;
    }
    RequestStream& stream = *streams[seat - queues_.size()];
    if (time == until && leave_issues && stream.issues_at(time)) break;
    const bool was_running = stream.finished() == never;
    stream.run(time);
    if (!was_running || stream.finished() == never || !stream.plan().watched) continue;
    ended.push_back(&stream);
    if (stop_at_end) until = time;
    leave_issues |= stop_at_end;
  }
  clock = until;
}

void Partition::end() {
  for (const auto& stream : streams) {
    stream->settle(clock);
    stream->report_cpu(clock);
    stream->leave();
    stream->partition = nullptr;
  }
  for (DriveQueue* queue : queues_) queue->event_queue = nullptr;
}

/// Weights can only order requests that wait in the host, so where they differ the drive gets a quarter of what its
/// streams keep outstanding.
void Partition::choose_scheduling(std::deque<DriveQueue>& all_queues) {
  struct Tenancy {
    double weight = 0;
    bool unequal = false;
    std::uint32_t depth = 0;
  };
  std::vector<Tenancy> tenancies(queues_.size());
  std::vector<DriveIndex> drives;
  for (const auto& stream : streams) {
    const std::uint32_t depth = stream->plan().facts.pacing.depth;
    drives.clear();
    stream->list_drives(drives);
    for (const DriveIndex drive : drives) {
      Tenancy& tenancy = tenancies[all_queues[drive].seat];
      tenancy.unequal |= tenancy.depth > 0 && tenancy.weight != stream->plan().weight;
      tenancy.weight = stream->plan().weight;
      tenancy.depth += depth > 0 ? depth : 32;
    }
  }
  for (DriveQueue* queue : queues_)
    queue->set_scheduling(tenancies[queue->seat].unequal, tenancies[queue->seat].depth / 4, clock);
}

}  // namespace iowatt::io

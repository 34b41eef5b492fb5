#include "sim/io/island.h"

namespace iowatt {

void Island::begin(std::deque<Port>& all_ports) {
  std::vector<DriveIndex> drives;
  for (const auto& stream : streams) stream->list_drives(drives);
  std::ranges::sort(drives);
  drives.erase(std::unique(drives.begin(), drives.end()), drives.end());
  for (const DriveIndex drive : drives) {
    all_ports[drive].agenda = &agenda_;
    all_ports[drive].seat = static_cast<std::uint32_t>(ports_.size());
    ports_.push_back(&all_ports[drive]);
  }
  choose_scheduling(all_ports);
  agenda_.reset(ports_.size() + streams.size());
  for (const Port* port : ports_) agenda_.set(port->seat, port->next_event());
  for (std::size_t i = 0; i < streams.size(); ++i) {
    streams[i]->island = this;
    streams[i]->join(agenda_, static_cast<std::uint32_t>(ports_.size() + i), clock);
    earliest_end_ = std::min(earliest_end_, streams[i]->earliest_end());
  }
}

void Island::run(Duration until, bool stop_at_end, bool leave_issues) {
  for (;; ++events) {
    const auto [time, seat] = agenda_.first();
    if (time > until || time == never) break;
    if (seat < ports_.size()) {
      Port& port = *ports_[seat];
      port.advance(time, [&port, now = time](Owner owner) { owner.stream->drive_done(owner.operation, now, &port); });
      agenda_.set(seat, port.next_event());
      continue;
    }
    RequestStream& stream = *streams[seat - ports_.size()];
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

void Island::end() {
  for (const auto& stream : streams) {
    stream->settle(clock);
    stream->report_cpu(clock);
    stream->leave();
    stream->island = nullptr;
  }
  for (Port* port : ports_) port->agenda = nullptr;
}

/// Weights can only order requests that wait in the host, so where they differ the drive gets a quarter of what its
/// streams keep outstanding.
void Island::choose_scheduling(std::deque<Port>& all_ports) {
  struct Tenancy {
    double weight = 0;
    bool unequal = false;
    std::uint32_t depth = 0;
  };
  std::vector<Tenancy> tenancies(ports_.size());
  std::vector<DriveIndex> drives;
  for (const auto& stream : streams) {
    const std::uint32_t depth = stream->plan().facts.pacing.depth;
    drives.clear();
    stream->list_drives(drives);
    for (const DriveIndex drive : drives) {
      Tenancy& tenancy = tenancies[all_ports[drive].seat];
      tenancy.unequal |= tenancy.depth > 0 && tenancy.weight != stream->plan().weight;
      tenancy.weight = stream->plan().weight;
      tenancy.depth += depth > 0 ? depth : 32;
    }
  }
  for (Port* port : ports_) port->set_scheduling(tenancies[port->seat].unequal, tenancies[port->seat].depth / 4, clock);
}

}  // namespace iowatt

#include <tbb/parallel_for.h>

#include <numeric>

#include "sim/io/request_stream.h"

namespace iowatt {
namespace {

/// Drives that are tied together by streams. Groups share nothing, so they run on any thread in any order.
struct Group {
  std::vector<Port*> ports;
  std::vector<RequestStream*> streams;
  Agenda agenda;  ///< Drives first, so that at equal times a completion precedes an issue.
  std::size_t awaited = 0;

  void resume(Duration now) {
    for (Port* port : ports) agenda.set(port->seat, port->next_event());
    awaited = 0;
    for (RequestStream* stream : streams) {
      stream->resume(now);
      agenda.set(stream->seat, stream->next_event());
      awaited += stream->plan().awaited && stream->finished() == never ? 1U : 0U;
    }
  }

  void advance_port(Port& port, Duration now) {
    port.advance(now, [&](Owner owner) {
      owner.stream->part_done(owner.operation, now);
      agenda.set(owner.stream->seat, owner.stream->next_event());
    });
    agenda.set(port.seat, port.next_event());
  }

  /// Completions at `until` belong to this step, and issues at `until` to the next.
  void run(Duration until, bool only_while_awaited) {
    while (awaited > 0 || !only_while_awaited) {
      const auto [time, seat] = agenda.first();
      if (time > until || time == never) return;
      if (seat < ports.size()) {
        advance_port(*ports[seat], time);
        continue;
      }
      RequestStream& stream = *streams[seat - ports.size()];
      if (time == until && !stream.closing()) return;
      const bool was_running = stream.finished() == never;
      stream.run(time, agenda);
      agenda.set(seat, stream.next_event());
      if (was_running && stream.finished() != never && stream.plan().awaited) --awaited;
    }
  }

  void run_and_catch_up(Duration until) {
    run(until, false);
    for (Port* port : ports) {
      if (port->on()) advance_port(*port, until);
    }
  }
};

class RequestPlane final : public IoPlane {
public:
  DriveIndex add_drive(std::shared_ptr<const DriveModel> model, Random random) override {
    fabric_.ports.emplace_back(std::move(model), random);
    fabric_.changed = true;
    return static_cast<DriveIndex>(fabric_.ports.size() - 1);
  }

  void set_power(DriveIndex drive, bool on) override {
    Port& port = fabric_.ports[drive];
    if (port.on() == on) return;
    for (const Owner owner : port.owners()) owner.stream->part_done(owner.operation, now_, true);
    port.set_power(on, now_);
    fabric_.changed = true;
  }

  bool holds_requests(DriveIndex drive) const override { return !fabric_.ports[drive].owners().empty(); }
  DriveCounters counters(DriveIndex drive) const override { return fabric_.ports[drive].counters(); }
  Overload overload(DriveIndex drive) const override { return fabric_.ports[drive].overload(now_); }

  std::shared_ptr<IoStream> start(StreamPlan plan) override {
    fabric_.changed = true;
    return streams_.emplace_back(std::make_shared<RequestStream>(std::move(plan), fabric_));
  }

  Duration advance(Duration until, Duration earliest) override {
    retire_spent_streams();
    if (fabric_.changed) regroup();
    if (earliest < until) {
      each_group([&](Group& group) {
        group.resume(now_);
        group.run(until, true);
      });
      Duration last = std::max(earliest, now_);
      for (const auto& stream : streams_) last = stream->plan().awaited ? std::max(last, stream->finished()) : last;
      until = std::min(until, last);
      each_group([&](Group& group) { group.run_and_catch_up(until); });
    } else {
      each_group([&](Group& group) {
        group.resume(now_);
        group.run_and_catch_up(until);
      });
    }
    return now_ = until;
  }

  Histogram latencies() const override {
    Histogram all = retired_;
    for (const auto& stream : streams_) {
      if (stream->plan().counted) all.merge(*stream->latencies());
    }
    return all;
  }

  void forget_latencies() override {
    retired_ = {};
    for (const auto& stream : streams_) stream->forget_latencies();
  }

private:
  template <class Work>
  void each_group(const Work& work) {
    // Waking threads costs more than a few quiet drives do.
    if (groups_.size() > 1 && issued_lately_ > 2000) {
      tbb::parallel_for(std::size_t{0}, groups_.size(), [&](std::size_t i) { work(groups_[i]); });
    } else {
      for (Group& group : groups_) work(group);
    }
  }

  void retire_spent_streams() {
    double issued = 0;
    std::erase_if(streams_, [&](const std::shared_ptr<RequestStream>& stream) {
      issued += stream->tally().issued;
      if (!stream->spent()) return false;
      if (stream->plan().counted) retired_.merge(*stream->latencies());
      return fabric_.changed = true;
    });
    issued_lately_ = now_ == Duration() ? 100.0 * static_cast<double>(streams_.size()) : std::abs(issued - issued_);
    issued_ = issued;
  }

  void regroup() {
    const std::size_t port_count = fabric_.ports.size();
    std::vector<std::size_t> parent(port_count + streams_.size());
    std::iota(parent.begin(), parent.end(), 0);
    const auto root = [&](std::size_t i) {
      while (parent[i] != i) i = parent[i] = parent[parent[i]];
      return i;
    };
    for (std::size_t i = 0; i < streams_.size(); ++i) {
      streams_[i]->seat = static_cast<std::uint32_t>(port_count + i);
      for (const DriveIndex drive : streams_[i]->drives()) parent[root(port_count + i)] = root(drive);
    }
    for (std::size_t drive = 0; drive < port_count; ++drive) {
      for (const Owner owner : fabric_.ports[drive].owners()) parent[root(owner.stream->seat)] = root(drive);
    }

    groups_.clear();
    std::vector<std::size_t> number(parent.size());
    for (std::size_t i = 0; i < parent.size(); ++i) {
      if (number[root(i)] == 0) number[root(i)] = (groups_.emplace_back(), groups_.size());
      Group& group = groups_[number[root(i)] - 1];
      const auto seat = static_cast<std::uint32_t>(group.ports.size() + group.streams.size());
      if (i < port_count) {
        group.ports.emplace_back(&fabric_.ports[i])->seat = seat;
      } else {
        group.streams.emplace_back(streams_[i - port_count].get())->seat = seat;
      }
    }
    for (Group& group : groups_) group.agenda.reset(group.ports.size() + group.streams.size());
    choose_scheduling();
    fabric_.changed = false;
  }

  /// Weights can only order requests that wait in the host, so where they differ the drive gets a quarter of what its
  /// streams keep outstanding.
  void choose_scheduling() {
    struct Tenancy {
      double weight = 0;
      bool unequal = false;
      std::uint32_t depth = 0;
    };
    std::vector<Tenancy> tenancies(fabric_.ports.size());
    for (const auto& stream : streams_) {
      const std::uint32_t depth = stream->plan().facts.pacing.depth;
      for (const DriveIndex drive : stream->drives()) {
        Tenancy& tenancy = tenancies[drive];
        tenancy.unequal |= tenancy.depth > 0 && tenancy.weight != stream->plan().weight;
        tenancy.weight = stream->plan().weight;
        tenancy.depth += depth > 0 ? depth : 32;
      }
    }
    for (std::size_t i = 0; i < tenancies.size(); ++i) {
      fabric_.ports[i].set_scheduling(tenancies[i].unequal, tenancies[i].depth / 4, now_);
    }
  }

  Fabric fabric_;
  std::vector<std::shared_ptr<RequestStream>> streams_;
  std::vector<Group> groups_;
  Duration now_;
  double issued_ = 0;
  double issued_lately_ = 0;
  Histogram retired_;
};

}  // namespace

std::unique_ptr<IoPlane> make_request_plane() { return std::make_unique<RequestPlane>(); }

}  // namespace iowatt

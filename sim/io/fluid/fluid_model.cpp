#include <algorithm>
#include <set>
#include <utility>

#include "core/prefetch.h"
#include "sim/io/fluid/doubts.h"
#include "sim/io/fluid/sampler.h"

namespace iowatt::io {
namespace {

/// Streams keep their rates from one event to the next: the end of a piece, of a backlog or of a stream, or a change in
/// a drive's state. In between, each stream and each drive catches up by itself when it is read.
class FluidModel final : public ModelBase {
public:
  FluidModel(Network* network, const SamplerMaker& make_sampler) : ModelBase(network) {
    if (make_sampler) sampler_ = make_sampler(hardware_, sharing_);
  }

  double sampled_requests() const override { return sampler_ ? sampler_->sampled_requests() : 0; }
  std::optional<Duration> take_p99() override { return recent_.take_p99(); }

  Duration advance(Duration until) override {
    share();
    while (ended_.empty() && !events_.empty() && events_.begin()->time <= until) {
      now_ = events_.begin()->time;
      while (!events_.empty() && events_.begin()->time == now_) {
        const Event event = events_.extract(events_.begin()).value();
        event.entry != nullptr ? note_change(*event.entry) : sharing_.reconsider(static_cast<DriveIndex>(event.order));
      }
      share();
    }
    return ended_.empty() ? now_ = std::max(now_, until) : now_;
  }

  void disturb(Site site) override {
    for (Entry* entry : visitors_of(site)) before_change(*entry->flow.stream);
  }

private:
  struct Entry {
    Flow flow;
    std::vector<Site> sites;  ///< Under which it is listed. The first is its host.
    Duration event = never;
    bool changed = false;
    bool rerouted = true;
  };
  struct Event {
    Duration time;
    Entry* entry;         ///< Null for a drive.
    std::uint64_t order;  ///< A stream's serial number, or a drive's index.

    bool operator<(const Event& other) const {
      return std::tuple(time, entry != nullptr, order) < std::tuple(other.time, other.entry != nullptr, other.order);
    }
  };

  void add_queue(std::shared_ptr<const DriveModel> model, Random /*random*/) override {
    sharing_.add_drive(queues_.emplace_back(std::move(model)));
    reviews_.push_back(never);
  }
  void switch_queue(DriveIndex drive, bool on) override { queues_[drive].set_power(on, now_); }
  DriveCounters queue_counters(DriveIndex drive) override { return caught_up(drive).counters(); }
  Overload queue_overload(DriveIndex drive) override { return caught_up(drive).overload(); }
  void forget_overload(DriveIndex drive) override { caught_up(drive).forget_overload(); }

  FluidDriveQueue& caught_up(DriveIndex drive) {
    queues_[drive].catch_up(now_);
    return queues_[drive];
  }

  std::shared_ptr<StreamBase> add_stream(StreamPlan plan) override {
    Entry& entry = *entries_.emplace_back(std::make_unique<Entry>());
    entry.flow.stream =
        std::make_shared<FluidStream>(std::move(plan), *this, bottlenecks_, sampler_ ? &recent_ : nullptr);
    entry.flow.stream->place = entries_.size() - 1;
    note_change(entry);
    return entry.flow.stream;
  }

  void each_stream(const std::function<void(StreamBase&)>& visit) override {
    for (const auto& entry : entries_) visit(*entry->flow.stream);
  }

  void before_change(StreamBase& stream) override {
    if (stream.finished() != never) return;
    Entry& entry = *entries_[static_cast<FluidStream&>(stream).place];
    stream.report_cpu(now_);
    entry.rerouted = true;
    note_change(entry);
  }

  /// Nothing changes if the cores hold nobody back, before or after.
  void before_offer(Site site, const CpuOffer& offer) override {
    const SiteState& host = hardware_.site(site);
    double all = 0;
    double most = 0;
    for (const CpuUser* stream : host.streams) {
      all += stream->cpu_rate();
      most = std::max(most, stream->cpu_rate());
    }
    if (all <= 0.99 * std::min(offer.all, host.offer.all) && most <= 0.99 * std::min(offer.each, host.offer.each))
      return;
    for (const CpuUser* stream : host.streams) note_change(*entries_[static_cast<const FluidStream*>(stream)->place]);
  }

  std::vector<Entry*>& visitors_of(Site site) {
    if (site >= visitors_.size()) visitors_.resize(std::size_t{site} + 1);
    return visitors_[site];
  }

  void note_change(Entry& entry) {
    if (!std::exchange(entry.changed, true)) changed_.push_back(&entry);
  }

  void unlist(Entry& entry) {
    if (!entry.sites.empty()) std::erase(hardware_.site(entry.sites.front()).streams, entry.flow.stream.get());
    for (const Site site : entry.sites) std::erase(visitors_of(site), &entry);
    entry.sites.clear();
  }

  void list(Entry& entry) {
    entry.flow.stream->list_sites(entry.sites);
    for (const Site site : entry.sites) visitors_of(site).push_back(&entry);
    hardware_.site(entry.sites.front()).streams.push_back(entry.flow.stream.get());
  }

  void prepare(Entry& entry) {
    FluidStream& stream = *entry.flow.stream;
    entry.changed = false;
    if (stream.finished() != never) return remove(entry);
    if (std::exchange(entry.rerouted, false)) {
      unlist(entry);
      list(entry);
      stream.forget_path();
    }
    const bool new_path = stream.prepare(now_, fan_outs_);
    if (stream.finished() != never) {
      if (stream.plan().watched) ended_.push_back(&stream);
      return remove(entry);
    }
    if (new_path) {
      sharing_.unlink(entry.flow);
      sharing_.link(entry.flow);
    }
    sharing_.reconsider(entry.flow);
  }

  void remove(Entry& entry) {
    FluidStream& stream = *entry.flow.stream;
    stream.report_cpu(now_);
    stream.add_latencies_to(pooled_latencies());
    unlist(entry);
    sharing_.unlink(entry.flow);
    events_.erase({entry.event, &entry, stream.serial});
    const std::size_t place = stream.place;
    std::swap(entries_[place], entries_.back());
    entries_[place]->flow.stream->place = place;
    entries_.pop_back();
  }

  void reschedule(Duration& known, Event event) {
    if (known == event.time) return;
    events_.erase({known, event.entry, event.order});
    known = event.time;
    if (event.time != never) events_.insert(event);
  }

  /// A stream whose bursts turn out to matter has them shown, which changes its rate at once.
  void share() {
    do {
      share_once();
      for (const Flow* flow : sharing_.changed_flows()) {
        if (bursts_matter(*flow, hardware_) && flow->stream->show_bursts(now_))
          note_change(*entries_[flow->stream->place]);
      }
    } while (!changed_.empty());
  }

  void share_once() {
    for (const Entry* entry : std::span(changed_).first(std::min<std::size_t>(changed_.size(), 32)))
      prefetch(entry->flow.stream.get(), sizeof(FluidStream));
    for (Entry* entry : changed_) prepare(*entry);
    changed_.clear();
    sharing_.share(now_);
    if (sampler_) sampler_->update(now_);
    bottlenecks_.forget_users();
    std::size_t place = 0;
    for (const Flow* flow : sharing_.changed_flows()) {
      prefetch_ahead(sharing_.changed_flows(), place++);
      const bool counted = flow->stream->plan().counted;
      flow->stream->note_pace(*flow,
                              counted ? present_caveats(*flow, hardware_, sampler_ != nullptr, now_) : Caveats());
      Entry& entry = *entries_[flow->stream->place];
      reschedule(entry.event, {flow->stream->next_event(), &entry, flow->stream->serial});
    }
    for (const Station* station : sharing_.changed_drives())
      reschedule(reviews_[station->drive], {station->queue->review_at(), nullptr, station->drive});
  }

  std::deque<FluidDriveQueue> queues_;
  std::vector<Duration> reviews_;  ///< By drive.
  FanOutCache fan_outs_;
  RateSharing sharing_{hardware_};
  BottleneckFinder bottlenecks_{hardware_};
  RecentLatencies recent_;
  std::unique_ptr<Sampler> sampler_;
  std::vector<std::unique_ptr<Entry>> entries_;
  std::deque<std::vector<Entry*>> visitors_;  ///< By site: the streams that pass through it.
  std::vector<Entry*> changed_;
  std::set<Event> events_;
};

}  // namespace

std::unique_ptr<IoModel> make_fluid_model(Network* network, const SamplerMaker& make_sampler) {
  return std::make_unique<FluidModel>(network, make_sampler);
}

std::unique_ptr<IoModel> make_fluid_model(Network* network) { return make_fluid_model(network, {}); }

}  // namespace iowatt::io

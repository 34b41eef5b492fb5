#include <tbb/parallel_for.h>

#include <utility>

#include "sim/io/island.h"

namespace iowatt {
namespace {

class RequestPlane final : public IoPlane {
public:
  explicit RequestPlane(Network* network) : IoPlane(network) {}

  /// Only the islands in which a watched stream may finish run here. They take turns, so that none passes a time at
  /// which the end of another's stream could change it.
  Duration advance(Duration until) override {
    form_islands();
    if (!ended_.empty()) return now_;
    std::vector<Island*> arrived;
    while (!watched_.empty() && watched_.begin()->first.first <= until) {
      Island& island = *watched_.extract(watched_.begin()).mapped();
      const Duration limit = watched_.empty() ? until : std::min(until, watched_.begin()->first.first);
      island.run(std::max(limit, island.clock), true, limit == until);
      if (!island.ended.empty()) until = island.clock;
      collect_ended(island);
      limit >= until ? arrived.push_back(&island) : watch(island);
    }
    for (Island* island : arrived) watch(*island);
    return now_ = std::max(now_, until);
  }

  void catch_up_all() override {
    const auto run = [this](std::size_t i) {
      if (islands_[i]->clock < now_) islands_[i]->run(now_, false, true);
    };
    // Waking threads costs more than a few quiet drives do.
    if (islands_.size() > 1 && recent_events_ > 4000) {
      tbb::parallel_for(std::size_t{0}, islands_.size(), run);
    } else {
      for (std::size_t i = 0; i < islands_.size(); ++i) run(i);
    }
    std::uint64_t events = 0;
    for (const auto& island : islands_) {
      collect_ended(*island);
      events += std::exchange(island->events, 0);
    }
    if (events > 0) recent_events_ = events;
  }

  void disturb(Site site) override { dissolve(tie_of(site).island); }

  std::optional<Duration> take_p99() override {
    const auto earlier = std::exchange(taken_latencies_, std::make_unique<Histogram>(latencies()));
    if (taken_latencies_->count() <= (earlier ? earlier->count() : 0)) return std::nullopt;
    return earlier ? taken_latencies_->quantile_since(*earlier, 0.99) : taken_latencies_->quantile(0.99);
  }

private:
  /// Stands for the links that belong to no site.
  static constexpr Site core = ~Site{0};

  struct Tie {
    Island* island = nullptr;
    Tie* joined_to = nullptr;  ///< While islands form.

    Tie& root() {
      Tie* found = this;
      while (found->joined_to != nullptr) found = found->joined_to;
      for (Tie* step = this; step != found;) step = std::exchange(step->joined_to, found);
      return *found;
    }
  };

  void add_port(std::shared_ptr<const DriveModel> model, Random random) override {
    ports_.emplace_back(std::move(model), random);
  }

  void switch_port(DriveIndex drive, bool on) override {
    Port& port = ports_[drive];
    port.catch_up(now_);
    for (const Owner owner : port.owners()) owner.stream->drive_done(owner.operation, now_, nullptr);
    port.set_power(on, now_);
  }

  DriveCounters port_counters(DriveIndex drive) override {
    ports_[drive].catch_up(now_);
    return ports_[drive].counters();
  }
  Overload port_overload(DriveIndex drive) override { return ports_[drive].overload(now_); }
  void forget_p99() override { taken_latencies_.reset(); }
  void forget_overload(DriveIndex drive) override { ports_[drive].forget_overload(now_); }

  std::shared_ptr<IoStream> add_stream(StreamPlan plan) override {
    return loose_.emplace_back(std::make_shared<RequestStream>(std::move(plan), *this, ports_));
  }

  void each_stream(const std::function<void(IoStream&)>& visit) override {
    catch_up_all();
    for (const auto& island : islands_) {
      for (const auto& stream : island->streams) visit(*stream);
    }
    for (const auto& stream : loose_) visit(*stream);
  }

  void catch_up(Site site) override { bring_up(tie_of(site).island); }
  void catch_up(IoStream& stream) override { bring_up(static_cast<RequestStream&>(stream).island); }
  void before_change(IoStream& stream) override { dissolve(static_cast<RequestStream&>(stream).island); }
  void before_offer(Site site, const CpuOffer& offer) override {
    for (IoStream* stream : state_of(site).streams)
      static_cast<RequestStream*>(stream)->cpu().set_limit(offer.each, now_);
  }

  Tie& tie_of(Site site) {
    if (site == core) return core_;
    if (site >= ties_.size()) ties_.resize(std::size_t{site} + 1);
    return ties_[site];
  }

  void bring_up(Island* island) {
    if (island == nullptr || island->clock >= now_) return;
    island->run(now_, false, true);
    collect_ended(*island);
  }

  void collect_ended(Island& island) {
    ended_.insert(ended_.end(), island.ended.begin(), island.ended.end());
    island.ended.clear();
  }

  void watch(Island& island) {
    island.watched_from = island.earliest_end();
    if (island.watched_from < never)
      watched_.emplace(std::pair(island.watched_from, island.streams.front()->serial), &island);
  }

  void dissolve(Island* island) {
    if (island == nullptr) return;
    bring_up(island);
    island->end();
    for (const auto& stream : island->streams) state_of(stream->plan().host).streams.clear();
    for (const Site site : island->sites) tie_of(site).island = nullptr;
    watched_.erase({island->watched_from, island->streams.front()->serial});
    loose_.insert(loose_.end(), island->streams.begin(), island->streams.end());
    const std::size_t place = island->place;
    std::swap(islands_[place], islands_.back());
    islands_[place]->place = place;
    islands_.pop_back();
  }

  void sites_of(IoStream& stream, std::vector<Site>& sites) {
    sites.clear();
    stream.list_sites(sites);
    if (sites.size() > 1 && network().has_core()) sites.push_back(core);
  }

  /// Ties together the sites of each loose stream. The islands that they meet dissolve, and add to the list.
  void tie_sites() {
    std::vector<Site> sites;
    for (std::size_t i = 0; i < loose_.size(); ++i) {
      if (loose_[i]->spent()) continue;
      sites_of(*loose_[i], sites);
      for (const Site site : sites) {
        disturb(site);
        Tie& root = tie_of(site).root();
        if (Tie& first = tie_of(sites.front()).root(); &first != &root) root.joined_to = &first;
      }
    }
  }

  void form_islands() {
    if (loose_.empty()) return;
    tie_sites();
    std::ranges::sort(loose_, {}, [](const auto& stream) { return stream->serial; });
    const std::size_t first_new = islands_.size();
    std::vector<Site> sites;
    for (std::shared_ptr<RequestStream>& stream : loose_) {
      if (stream->spent()) {
        stream->add_latencies_to(pooled_latencies());
        continue;
      }
      sites_of(*stream, sites);
      Island*& island = tie_of(sites.front()).root().island;
      if (island == nullptr) island = islands_.emplace_back(std::make_unique<Island>()).get();
      island->sites.insert(island->sites.end(), sites.begin(), sites.end());
      state_of(stream->plan().host).streams.push_back(stream.get());
      island->streams.push_back(std::move(stream));
    }
    loose_.clear();
    for (std::size_t place = first_new; place < islands_.size(); ++place) {
      Island& island = *islands_[place];
      std::ranges::sort(island.sites);
      island.sites.erase(std::unique(island.sites.begin(), island.sites.end()), island.sites.end());
      for (const Site site : island.sites) tie_of(site) = {&island};
      island.place = place;
      island.clock = now_;
      island.begin(ports_);
      watch(island);
    }
  }

  std::deque<Port> ports_;
  std::deque<Tie> ties_;  ///< By site.
  Tie core_;
  std::unique_ptr<Histogram> taken_latencies_;
  std::vector<std::unique_ptr<Island>> islands_;
  std::vector<std::shared_ptr<RequestStream>> loose_;              ///< Streams that are in no island.
  std::map<std::pair<Duration, std::uint64_t>, Island*> watched_;  ///< By the first time that a stream may finish.
  std::uint64_t recent_events_ = ~std::uint64_t{0};
};

}  // namespace

std::unique_ptr<IoPlane> make_request_plane(Network* network) { return std::make_unique<RequestPlane>(network); }

}  // namespace iowatt

#include <tbb/parallel_for.h>

#include <utility>

#include "sim/io/request/partition.h"

namespace iowatt::io {
namespace {

class RequestModel final : public ModelBase {
public:
  explicit RequestModel(Network* network) : ModelBase(network) {}

  /// Only the partitions in which a watched stream may finish run here. They take turns, so that none passes a time at
  /// which the end of another's stream could change it.
  Duration advance(Duration until) override {
    form_partitions();
    if (!ended_.empty()) return now_;
    std::vector<Partition*> arrived;
    while (!watched_.empty() && watched_.begin()->first.first <= until) {
      Partition& partition = *watched_.extract(watched_.begin()).mapped();
      const Duration limit = watched_.empty() ? until : std::min(until, watched_.begin()->first.first);
      partition.run(std::max(limit, partition.clock), true, limit == until);
      if (!partition.ended.empty()) until = partition.clock;
      collect_ended(partition);
      limit >= until ? arrived.push_back(&partition) : watch(partition);
    }
    for (Partition* partition : arrived) watch(*partition);
    return now_ = std::max(now_, until);
  }

  void catch_up_all() override {
    const auto run = [this](std::size_t i) {
      if (partitions_[i]->clock < now_) partitions_[i]->run(now_, false, true);
    };
    // Waking threads costs more than a few quiet drives do.
    if (partitions_.size() > 1 && recent_events_ > 4000) {
      tbb::parallel_for(std::size_t{0}, partitions_.size(), run);
    } else {
      for (std::size_t i = 0; i < partitions_.size(); ++i) run(i);
    }
    std::uint64_t events = 0;
    for (const auto& partition : partitions_) {
      collect_ended(*partition);
      events += std::exchange(partition->events, 0);
    }
    if (events > 0) recent_events_ = events;
  }

  void disturb(Site site) override { dissolve(node_of(site).partition); }

  std::optional<Duration> take_p99() override {
    const auto earlier = std::exchange(taken_latencies_, std::make_unique<Histogram>(latencies()));
    if (taken_latencies_->count() <= (earlier ? earlier->count() : 0)) return std::nullopt;
    return earlier ? taken_latencies_->quantile_since(*earlier, 0.99) : taken_latencies_->quantile(0.99);
  }

private:
  /// Stands for the links that belong to no site.
  static constexpr Site core = ~Site{0};

  /// A site in the union-find structure by which partitions are formed.
  struct SiteNode {
    Partition* partition = nullptr;
    SiteNode* joined_to = nullptr;  ///< While partitions form.

    SiteNode& root() {
      SiteNode* found = this;
      while (found->joined_to != nullptr) found = found->joined_to;
      for (SiteNode* step = this; step != found;) step = std::exchange(step->joined_to, found);
      return *found;
    }
  };

  void add_queue(std::shared_ptr<const DriveModel> model, Random random) override {
    stations_.queues.emplace_back(std::move(model), random);
  }

  void switch_queue(DriveIndex drive, bool on) override {
    DriveQueue& queue = stations_.queues[drive];
    queue.catch_up(now_);
    for (const Issuer issuer : queue.issuers()) issuer.stream->drive_done(issuer.operation, now_, nullptr);
    queue.set_power(on, now_);
  }

  DriveCounters queue_counters(DriveIndex drive) override {
    stations_.queues[drive].catch_up(now_);
    return stations_.queues[drive].counters();
  }
  Overload queue_overload(DriveIndex drive) override { return stations_.queues[drive].overload(now_); }
  void forget_p99() override { taken_latencies_.reset(); }
  void forget_overload(DriveIndex drive) override { stations_.queues[drive].forget_overload(now_); }

  std::shared_ptr<StreamBase> add_stream(StreamPlan plan) override {
    return loose_.emplace_back(std::make_shared<RequestStream>(std::move(plan), *this, stations_));
  }

  void each_stream(const std::function<void(StreamBase&)>& visit) override {
    catch_up_all();
    for (const auto& partition : partitions_) {
      for (const auto& stream : partition->streams) visit(*stream);
    }
    for (const auto& stream : loose_) visit(*stream);
  }

  void catch_up(Site site) override { bring_up(node_of(site).partition); }
  void catch_up(StreamBase& stream) override { bring_up(static_cast<RequestStream&>(stream).partition); }
  void before_change(StreamBase& stream) override { dissolve(static_cast<RequestStream&>(stream).partition); }
  void before_offer(Site site, const CpuOffer& offer) override {
    for (CpuUser* stream : hardware_.site(site).streams)
      static_cast<RequestStream*>(stream)->cpu().set_limit(offer.each, now_);
  }

  SiteNode& node_of(Site site) {
    if (site == core) return core_;
    if (site >= nodes_.size()) nodes_.resize(std::size_t{site} + 1);
    return nodes_[site];
  }

  void bring_up(Partition* partition) {
    if (partition == nullptr || partition->clock >= now_) return;
    partition->run(now_, false, true);
    collect_ended(*partition);
  }

  void collect_ended(Partition& partition) {
    ended_.insert(ended_.end(), partition.ended.begin(), partition.ended.end());
    partition.ended.clear();
  }

  void watch(Partition& partition) {
    partition.watched_from = partition.earliest_end();
    if (partition.watched_from < never)
      watched_.emplace(std::pair(partition.watched_from, partition.streams.front()->serial), &partition);
  }

  void dissolve(Partition* partition) {
    if (partition == nullptr) return;
    bring_up(partition);
    partition->end();
    for (const auto& stream : partition->streams) hardware_.site(stream->plan().host).streams.clear();
    for (const Site site : partition->sites) node_of(site).partition = nullptr;
    watched_.erase({partition->watched_from, partition->streams.front()->serial});
    loose_.insert(loose_.end(), partition->streams.begin(), partition->streams.end());
    const std::size_t place = partition->place;
    std::swap(partitions_[place], partitions_.back());
    partitions_[place]->place = place;
    partitions_.pop_back();
  }

  void sites_of(StreamBase& stream, std::vector<Site>& sites) {
    sites.clear();
    stream.list_sites(sites);
    if (sites.size() > 1 && hardware_.network().has_core()) sites.push_back(core);
  }

  /// SiteNodes together the sites of each loose stream. The partitions that they meet dissolve, and add to the list.
  void tie_sites() {
    std::vector<Site> sites;
    for (std::size_t i = 0; i < loose_.size(); ++i) {
      if (loose_[i]->spent()) continue;
      sites_of(*loose_[i], sites);
      for (const Site site : sites) {
        disturb(site);
        SiteNode& root = node_of(site).root();
        if (SiteNode& first = node_of(sites.front()).root(); &first != &root) root.joined_to = &first;
      }
    }
  }

  void form_partitions() {
    if (loose_.empty()) return;
    tie_sites();
    std::ranges::sort(loose_, {}, [](const auto& stream) { return stream->serial; });
    const std::size_t first_new = partitions_.size();
    std::vector<Site> sites;
    for (std::shared_ptr<RequestStream>& stream : loose_) {
      if (stream->spent()) {
        stream->add_latencies_to(pooled_latencies());
        continue;
      }
      sites_of(*stream, sites);
      Partition*& partition = node_of(sites.front()).root().partition;
      if (partition == nullptr) partition = partitions_.emplace_back(std::make_unique<Partition>()).get();
      partition->sites.insert(partition->sites.end(), sites.begin(), sites.end());
      hardware_.site(stream->plan().host).streams.push_back(stream.get());
      partition->streams.push_back(std::move(stream));
    }
    loose_.clear();
    for (std::size_t place = first_new; place < partitions_.size(); ++place) {
      Partition& partition = *partitions_[place];
      std::ranges::sort(partition.sites);
      partition.sites.erase(std::unique(partition.sites.begin(), partition.sites.end()), partition.sites.end());
      for (const Site site : partition.sites) node_of(site) = {&partition};
      partition.place = place;
      partition.clock = now_;
      partition.begin(stations_.queues);
      watch(partition);
    }
  }

  RequestStations stations_{hardware_};
  std::deque<SiteNode> nodes_;  ///< By site.
  SiteNode core_;
  std::unique_ptr<Histogram> taken_latencies_;
  std::vector<std::unique_ptr<Partition>> partitions_;
  std::vector<std::shared_ptr<RequestStream>> loose_;                 ///< Streams that are in no partition.
  std::map<std::pair<Duration, std::uint64_t>, Partition*> watched_;  ///< By the first time that a stream may finish.
  std::uint64_t recent_events_ = ~std::uint64_t{0};
};

}  // namespace

std::unique_ptr<IoModel> make_request_model(Network* network) { return std::make_unique<RequestModel>(network); }

}  // namespace iowatt::io

#include "sim/io/sampling/contention_group.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "sim/io/sampling/bench_network.h"

namespace iowatt::io {
namespace {

constexpr double usual_sample = 20'000;
constexpr double least_sample = 300;
constexpr double most_sampled = 2'000'000;
constexpr int blocks = 20;

/// Requests of the mean sizes. They come evenly or at random, as the rates say.
class DrawnRequests final : public RequestSource {
public:
  DrawnRequests(const IoRates& rates, const StreamContext& context)
      : rates_(rates), span_(context.volume_size.value), random_(context.random) {
    // Evenly spaced streams must not march in step.
    if (rates.gap_variation < 0.5F) due_s_ = -random_.uniform() / rates.iops;
  }

  std::size_t read(std::span<Request> batch) override {
    for (Request& request : batch) {
      const bool read = random_.uniform() < rates_.read_share;
      const auto size = std::min(span_, static_cast<std::uint64_t>(read ? rates_.read_size : rates_.write_size));
      std::uint64_t& position = positions_[read ? 0 : 1];
      if (random_.uniform() >= rates_.sequential_share) position = random_.below((span_ - size) / 4096 + 1) * 4096;
      if (position + size > span_) position = 0;
      due_s_ += (rates_.gap_variation < 0.5F ? 1 : random_.exponential(1)) / rates_.iops;
      request = {from_seconds(due_s_), position, static_cast<std::uint32_t>(size), 0, read ? Op::read : Op::write};
      position += size;
    }
    return batch.size();
  }

private:
  IoRates rates_;
  std::uint64_t span_;
  Random random_;
  double due_s_ = 0;
  std::array<std::uint64_t, 2> positions_{};
};

/// A member's workload, held steady.
class SteadyWorkload final : public Workload {
public:
  explicit SteadyWorkload(const ContentionGroup::Member& member) : member_(member) {}

  std::size_t instances() const override { return 1; }
  StreamFacts facts(const StreamContext& /*context*/) const override {
    return {.pacing = {member_.rates.depth, member_.rates.think}};
  }
  std::unique_ptr<RequestSource> open(const StreamContext& context) const override {
    const Workload* own = member_.plan.workload;
    std::unique_ptr<RequestSource> source = own != nullptr ? own->open_steady(context, member_.rates) : nullptr;
    return source ? std::move(source) : std::make_unique<DrawnRequests>(member_.rates, context);
  }
  std::unique_ptr<RateSource> open_rates(const StreamContext& /*context*/) const override { return nullptr; }
  std::vector<std::string> files() const override { return {}; }

private:
  const ContentionGroup::Member& member_;
};

}  // namespace

void ContentionGroup::stand_for(std::size_t kind, double requests) {
  budget_.served += requests;
  seconds_used_.resize(tails.size());
  const double used = rate * (seconds_used_[kind] += requests / kind_rates[kind]);
  // A larger sample tells less and less that is new, so it grows with the root of what it stands for.
  const double enough = budget_.spent() ? std::min(used / 10, 10 * std::sqrt(used))
                                        : std::max(std::min(10 * used, usual_sample), 40 * std::sqrt(used));
  const double wanted = std::clamp(enough, least_sample, most_sampled);
  if (sampled_ < 0.6 * wanted) budget_.sampled += sample(wanted - sampled_);
}

double ContentionGroup::sample(double requests) {
  const Random random = Random(seed_).fork(++samples_);
  std::deque<SteadyWorkload> workloads;
  std::vector<Site> real_sites;
  for (const Place& place : sites) real_sites.push_back(place.real);
  BenchNetwork network(network_, std::move(real_sites));
  const std::unique_ptr<IoModel> io_model = make_request_model(&network);
  for (Site site = 0; site < sites.size(); ++site) {
    io_model->set_host_model(site, sites[site].model);
    io_model->set_cpu(site, sites[site].offer);
  }
  for (std::size_t i = 0; i < drives.size(); ++i)
    io_model->set_power(io_model->add_drive(drives[i].model, random.fork(i), drives[i].site), drives[i].on);
  std::vector<std::shared_ptr<IoStream>> streams;
  for (const Member& member : members) {
    StreamPlan plan = member.plan;
    plan.workload = &workloads.emplace_back(member);
    plan.context.random = random.fork("streams").fork(streams.size());
    plan.facts = plan.workload->facts(plan.context);
    plan.counted = member.kind.has_value();
    if (const std::optional<Crossing>& crossing = member.crossing)
      std::tie(plan.host, plan.layout.memory) = network.add_crossing(*crossing->link, crossing->weight, crossing->most);
    streams.push_back(io_model->start(std::move(plan)));
  }

  // Queues and caches fill during the first two blocks, which are left out.
  const Duration block = std::max(1_us, from_seconds(requests / rate / blocks));
  io_model->advance(block * 2);
  io_model->start_measuring();
  std::vector<IoTally> before;
  for (const auto& stream : streams) before.push_back(stream->tally());
  for (const auto& stream : streams) stream->forget_slow_requests();
  std::vector<std::array<double, 2>> over_limit(streams.size());  // The sums of the counts, and of their squares.
  for (int done = 1; done <= blocks; ++done) {
    io_model->advance(block * (2 + done));
    for (std::size_t i = 0; i < streams.size(); ++i) {
      const double count = streams[i]->tally().over_limit - before[i].over_limit - over_limit[i][0];
      over_limit[i] = {over_limit[i][0] + count, over_limit[i][1] + count * count};
    }
  }
  double issued = 0;
  for (std::size_t i = 0; i < streams.size(); ++i) {
    const IoTally done = streams[i]->tally().since(before[i]);
    issued += streams[i]->tally().issued;
    if (!members[i].kind || done.completed == 0) continue;
    Tails& known = tails[*members[i].kind];
    known.latencies.add(LatencySketch(*streams[i]->latencies()), done.completed);
    known.sum += done;
    if (done.over_limit > 0) known.excess.merge(streams[i]->slow_requests().of_tail);
    known.squares += (over_limit[i][1] - over_limit[i][0] * over_limit[i][0] / blocks) * blocks / (blocks - 1);
  }
  sampled_ += requests;
  return issued;
}

}  // namespace iowatt::io

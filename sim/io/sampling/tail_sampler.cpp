#include "sim/io/sampling/tail_sampler.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/ratio.h"
#include "sim/io/sampling/cross_traffic.h"

namespace iowatt::io {
namespace {

constexpr std::size_t most_contention_groups = 5'000;

template <class... Values>
std::uint64_t hash_of(Values... values) {
  std::uint64_t hash = 1;
  ((hash = Random::mix(hash + std::bit_cast<std::uint64_t>(static_cast<double>(values) + 0.0))), ...);
  return hash;
}

/// Amounts that are within `step` of each other mostly have the same.
double level_of(double amount, double step) { return amount > 0 ? std::round(std::log(amount) / step) : -HUGE_VAL; }

std::uint64_t signature_of(const IoRates& rates, double step) {
  return hash_of(level_of(rates.iops, step), std::round(20 * rates.read_share), std::round(10 * rates.sequential_share),
                 level_of(rates.read_size, 0.25), level_of(rates.write_size, 0.25), rates.depth, rates.think.value,
                 rates.gap_variation < 0.5F, rates.burst_factor);
}

}  // namespace

void TailSampler::update(Duration now) {
  ++updates_;
  const auto look_at = [&](const Flow& flow) {
    if (flow.last_update != updates_ && flow.stream->plan().counted) survey(flow, now);
  };
  for (const Station* station : sharing_.changed_drives()) {
    for (const Station::User& user : station->users) look_at(*user.flow);
  }
  for (const Flow* flow : sharing_.changed_flows()) {
    if (flow->waits_changed) look_at(*flow);
  }
}

TailSampler::Tenant TailSampler::whole_tenant(const Flow& flow) const {
  const FluidStream& stream = *flow.stream;
  const StreamPlan& plan = stream.plan();
  const double reaching = 1 - stream.path().hits;
  Tenant tenant{.flow = &flow, .rates = stream.path().uncached, .rate = stream.rate() * reaching, .cap = plan.cap};
  tenant.measured = plan.counted && !stream.queueing();
  tenant.drawn = reaching < 1 || stream.queueing();
  tenant.rates.iops = stream.rates().iops * reaching;
  if (stream.closed() && reaching < 1) {
    // Between two misses it is busy with its hits. The time is rounded, so that a filling cache needs few samples.
    const double away_s = (to_seconds(stream.rates().think) + stream.path().hits * stream.path().hit_s) / reaching;
    tenant.rates.think = from_seconds(std::min(std::exp(0.1 * level_of(away_s, 0.1)), 3600.0));
  }
  if (stream.queueing()) {
    // A backlog would grow without end, so it becomes a full queue at the rate that is served.
    tenant.rates.iops = tenant.rate;
    tenant.rates.depth = 32;
    tenant.rates.gap_variation = 0;
  } else if (stream.closed() && !flow.held_by_drive() && stream.rate() < stream.rates().iops) {
    tenant.cap.iops = tenant.rate;
  }
  tenant.signature = Random::mix(signature_of(tenant.rates, 0.05) +
                                 hash_of(tenant.measured, tenant.drawn, plan.workload->kind_of(plan.context),
                                         plan.context.volume_size.value, level_of(tenant.cap.iops, 0.05),
                                         tenant.cap.bandwidth.value, plan.weight, plan.latency_limit.value,
                                         level_of(stream.path().transit_s, 0.1), stream.path().drives.size()));
  // How long it waits for links stands for the traffic that others send over them.
  if (const double slowdown = ratio(flow.link_wait_s, stream.path().transit_s); slowdown > 0.005)
    tenant.signature += hash_of(level_of(slowdown, 0.3));
  return tenant;
}

TailSampler::Tenant TailSampler::partial_tenant(const Flow& flow, std::uint32_t use) const {
  const FluidPath::OnDrive& part = flow.stream->path().drives[use - Flow::own_limits];
  Tenant tenant{
      .flow = &flow, .use = use, .rates = part.mix, .rate = flow.stream->rate() * part.operations, .drawn = true};
  tenant.rates.iops = flow.stream->closed() && flow.tightest == use ? HUGE_VAL : tenant.rate;
  tenant.rates.think = {};
  // Copies take ever new shares of their links, and the tails do not follow their rate closely.
  tenant.signature =
      Random::mix(signature_of(tenant.rates, 0.4) + hash_of(place_of(part.drive), flow.stream->plan().weight));
  return tenant;
}

DriveIndex TailSampler::place_of(DriveIndex drive) const {
  return static_cast<DriveIndex>(std::ranges::lower_bound(drives_, drive) - drives_.begin());
}

void TailSampler::survey(const Flow& flow, Duration now) {
  const StreamPlan& plan = flow.stream->plan();
  drives_.clear();
  plan.layout.each_drive([this](DriveIndex drive) { drives_.push_back(drive); });
  std::ranges::sort(drives_);
  const auto same_drives = [&](const StreamPlan& other) {
    const auto first = [](const Layout* layout) {
      return layout != nullptr && !layout->targets.empty() ? layout->targets.front().drive + 1 : 0;
    };
    return other.sources.empty() && first(&other.layout) == first(&plan.layout) &&
           first(other.layout.mirror.get()) == first(plan.layout.mirror.get());
  };
  const auto number_of = [this](const void* thing) {
    return numbers_.try_emplace(thing, numbers_.size()).first->second;
  };

  tenants_.clear();
  ++surveys_;
  for (const DriveIndex drive : drives_) {
    for (const auto [user, use] : sharing_.drive(drive).users) {
      FluidStream& stream = *user->stream;
      if (!same_drives(stream.plan())) {
        if (stream.rate() > 0) tenants_.push_back(partial_tenant(*user, use));
      } else if (std::exchange(user->last_survey, surveys_) != surveys_) {
        user->last_update = updates_;
        if (stream.rate() <= 0 || stream.queueing()) stream.use_samples(nullptr, 0, false);
        if (stream.rate() <= 0) continue;
        Tenant& tenant = tenants_.emplace_back(whole_tenant(*user));
        tenant.signature = Random::mix(tenant.signature + number_of(stream.plan().workload));
      }
    }
  }
  if (std::ranges::none_of(tenants_, &Tenant::measured)) return;
  std::ranges::stable_sort(tenants_, {}, &Tenant::signature);

  std::uint64_t signature = signature_of_hardware(plan.layout);
  if (const SiteState& host = hardware_.site(plan.host); cores_matter(plan.host))
    signature = Random::mix(
        signature + hash_of(number_of(host.model), level_of(host.offer.all, 0.1), level_of(host.offer.each, 0.1)));
  for (auto first = tenants_.begin(); first != tenants_.end();) {
    const auto end = std::ranges::upper_bound(first, tenants_.end(), first->signature, {}, &Tenant::signature);
    signature = Random::mix(signature + first->signature) + hash_of(level_of(static_cast<double>(end - first), 0.04));
    first = end;
  }
  if (known_.size() >= most_contention_groups) known_.clear();
  std::shared_ptr<LatencySamples>& contention_group = known_[signature];
  if (!contention_group) contention_group = build(flow, signature);
  const bool waking =
      std::ranges::any_of(drives_, [&](DriveIndex drive) { return sharing_.drive(drive).queue->waking(now); });
  std::size_t kinds = 0;
  for (std::size_t i = 0; i < tenants_.size(); ++i) {
    if (!tenants_[i].measured) continue;
    kinds += i == 0 || tenants_[i].signature != tenants_[i - 1].signature ? 1U : 0U;
    tenants_[i].flow->stream->use_samples(contention_group, kinds - 1, waking);
  }
}

/// Only for a host's own drives, and where I/O takes enough of what it can have to wait for it.
bool TailSampler::cores_matter(Site host) const {
  const SiteState& state = hardware_.site(host);
  if (state.model == nullptr || hardware_.slots()[drives_.front()].site != host) return false;
  double used = 0;
  for (const CpuUser* stream : state.streams) used += stream->cpu_rate();
  return used > 0.2 * std::min(state.offer.each, state.model->mips);
}

std::uint64_t TailSampler::signature_of_hardware(const Layout& layout) {
  std::uint64_t signature = hash_of(layout.data, layout.unit, layout.latency.value, layout.node_cpu_s);
  for (const Layout::Target& target : layout.targets) {
    const std::uint64_t model = numbers_.try_emplace(model_now(target.drive).get(), numbers_.size()).first->second;
    signature = Random::mix(signature + hash_of(model, hardware_.slots()[target.drive].on));
  }
  if (layout.table) {
    if (table_hashes_.size() > 100'000) table_hashes_.clear();
    const auto [entry, is_new] = table_hashes_.try_emplace(layout.table->edition());
    // A repair changes the table at each step, so only the share that is missing or moved counts, by the tenth.
    std::vector<double> held(is_new ? layout.targets.size() : 0);
    for (std::size_t group = 0; is_new && group < layout.table->groups(); ++group) {
      for (const StripeTable::Member& member : layout.table->group(group)) held[member.target] += member.valid ? 1 : 0;
    }
    const double even = static_cast<double>(layout.table->groups() * layout.table->width()) /
                        static_cast<double>(layout.targets.size());
    for (const double members : held)
      entry->second = Random::mix(entry->second + hash_of(std::round(10 * members / even)));
    signature = Random::mix(signature + entry->second + layout.table->width());
  }
  return layout.mirror ? Random::mix(signature + signature_of_hardware(*layout.mirror)) : signature;
}

/// An SSD that has been written into another state is sampled in that one.
const std::shared_ptr<const DriveModel>& TailSampler::model_now(DriveIndex drive) {
  const std::shared_ptr<const DriveModel>& model = hardware_.model(drive);
  const std::string state = sharing_.drive(drive).queue->counters().state;
  if (state.empty()) return model;
  const auto [entry, is_new] = worn_models_.try_emplace({model.get(), state}, model);
  if (Node parameters = is_new ? model->parameters() : Node(); is_new && parameters.find("state")->text != state) {
    parameters.set("state", Node::scalar(state));
    entry->second = load_drive(parameters);
  }
  return entry->second;
}

Layout TailSampler::on_bench(Layout layout,
                             std::map<const StripeTable*, std::shared_ptr<const StripeTable>>& tables) const {
  for (Layout::Target& target : layout.targets) target.drive = place_of(target.drive);
  if (layout.table) {
    std::shared_ptr<const StripeTable>& copy = tables[layout.table.get()];
    if (!copy) copy = std::make_shared<StripeTable>(*layout.table);
    layout.table = copy;
  }
  if (layout.mirror) layout.mirror = std::make_shared<Layout>(on_bench(*layout.mirror, tables));
  return layout;
}

std::shared_ptr<ContentionGroup> TailSampler::build(const Flow& flow, std::uint64_t seed) {
  auto built = std::make_shared<ContentionGroup>(hardware_.network_if_any(), budget_, seed);
  const Site host = flow.stream->plan().host;
  std::map<Site, Site> sites;
  const auto site_of = [&](Site site) {
    const auto [entry, is_new] = sites.try_emplace(site, static_cast<Site>(built->sites.size()));
    if (!is_new) return entry->second;
    const SiteState& state = hardware_.site(site);
    const bool with_cores = state.model == nullptr || (site == host && cores_matter(host));
    built->sites.push_back(with_cores ? ContentionGroup::Place{site, state.model, state.offer}
                                      : ContentionGroup::Place{site});
    return entry->second;
  };
  site_of(host);
  for (const DriveIndex drive : drives_)
    built->drives.push_back({model_now(drive), site_of(hardware_.slots()[drive].site), hardware_.slots()[drive].on});

  std::vector<const Flow*> whole_flows;
  std::map<const StripeTable*, std::shared_ptr<const StripeTable>> tables;
  for (std::size_t i = 0; i < tenants_.size(); ++i) {
    const Tenant& tenant = tenants_[i];
    const StreamPlan& real = tenant.flow->stream->plan();
    ContentionGroup::Member& member =
        built->members.emplace_back(ContentionGroup::Member{{.workload = tenant.drawn ? nullptr : real.workload,
                                                             .context = real.context,
                                                             .cap = tenant.cap,
                                                             .weight = real.weight,
                                                             .latency_limit = real.latency_limit},
                                                            tenant.rates});
    built->rate += tenant.rate;
    if (tenant.use) {
      // It lies in the middle of the drive.
      const DriveIndex drive = tenant.flow->stream->path().drives[*tenant.use - Flow::own_limits].drive;
      const Bytes capacity = hardware_.sheet(drive).capacity;
      member.plan.context.volume_size = std::clamp(tenant.rates.footprint, std::min(capacity, 16_MiB), capacity);
      member.plan.layout.targets = {
          {place_of(drive), (capacity - member.plan.context.volume_size).value / 8192 * 4096}};
      member.plan.host = built->drives[place_of(drive)].site;
      continue;
    }
    member.plan.layout = on_bench(real.layout, tables);
    member.plan.host = site_of(real.host);
    whole_flows.push_back(tenant.flow);
    member.plan.payer = CpuPayer();
    if (!tenant.measured) continue;
    if (i == 0 || tenant.signature != tenants_[i - 1].signature) built->kind_rates.push_back(0);
    member.kind = built->kind_rates.size() - 1;
    built->kind_rates.back() += tenant.rate;
  }
  add_cross_traffic(*built, whole_flows);
  built->tails.resize(built->kind_rates.size());
  return built;
}

std::unique_ptr<IoModel> make_sampling_model(Network* network) {
  return make_fluid_model(network, [](Hardware& hardware, const RateSharing& sharing) {
    return std::make_unique<TailSampler>(hardware, sharing);
  });
}

}  // namespace iowatt::io

#include "sim/io/tail_sampler.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace iowatt {
namespace {

constexpr std::size_t most_neighbourhoods = 5'000;

template <class... Values>
std::uint64_t hash_of(Values... values) {
  std::uint64_t hash = 1;
  ((hash = Random::mix(hash + std::bit_cast<std::uint64_t>(static_cast<double>(values) + 0.0))), ...);
  return hash;
}

/// Amounts that are within `step` of each other mostly have the same.
double level_of(double amount, double step) { return amount > 0 ? std::round(std::log(amount) / step) : -HUGE_VAL; }

std::uint64_t likeness_of(const IoRates& rates, double step) {
  return hash_of(level_of(rates.iops, step), std::round(20 * rates.read_share), std::round(10 * rates.sequential_share),
                 level_of(rates.read_size, 0.25), level_of(rates.write_size, 0.25), rates.depth, rates.think.value);
}

bool is_held_by_drive(const Flow& flow) {
  return flow.tightest == Flow::loop ||
         (flow.tightest >= Flow::own_limits && flow.tightest < Flow::own_limits + flow.stream->path().drives.size());
}

}  // namespace

void TailSampler::update() {
  ++updates_;
  for (const Station* station : sharing_.changed_drives()) {
    for (const Station::User& user : station->users) {
      FluidStream& stream = *user.flow->stream;
      if (stream.plan().counted && stream.last_update != updates_) survey(*user.flow);
    }
  }
}

const Tails* TailSampler::tails_for(Neighbourhood& neighbourhood, std::size_t kind, double requests) {
  served_ += requests;
  // Mixes that never come again must not cost more than the requests that they stand for, nor slow a large fleet.
  const bool thrifty = sampled_ > 100'000 + std::min(served_ / 2, 2e6 + 20 * std::sqrt(served_));
  const Tails& tails = neighbourhood.tails_for(kind, requests, thrifty, sampled_);
  return tails.sum.completed > 0 ? &tails : nullptr;
}

TailSampler::Party TailSampler::whole_party(const Flow& flow) const {
  const FluidStream& stream = *flow.stream;
  const StreamPlan& plan = stream.plan();
  const double reaching = 1 - stream.path().hits;
  Party party{.flow = &flow, .rates = stream.path().uncached, .rate = stream.rate() * reaching, .cap = plan.cap};
  party.measured = plan.counted && !stream.queueing();
  party.drawn = reaching < 1 || stream.queueing();
  party.rates.iops = stream.rates().iops * reaching;
  if (stream.queueing()) {
    // A backlog would grow without end, so it becomes a full queue at the rate that is served.
    party.rates.iops = party.rate;
    party.rates.depth = 32;
  } else if (stream.closed() && !is_held_by_drive(flow) && stream.rate() < stream.rates().iops) {
    party.cap.iops = party.rate;
  }
  party.likeness =
      Random::mix(likeness_of(party.rates, 0.05) +
                  hash_of(party.measured, party.drawn, plan.workload->kind_of(plan.context),
                          plan.context.volume_size.value, level_of(party.cap.iops, 0.05), party.cap.bandwidth.value,
                          plan.weight, plan.latency_limit.value, level_of(stream.path().delay_s, 0.1)));
  return party;
}

TailSampler::Party TailSampler::partial_party(const Flow& flow, std::uint32_t use) const {
  const FluidPath::OnDrive& part = flow.stream->path().drives[use - Flow::own_limits];
  Party party{
      .flow = &flow, .use = use, .rates = part.mix, .rate = flow.stream->rate() * part.operations, .drawn = true};
  party.rates.iops = flow.stream->closed() && flow.tightest == use ? HUGE_VAL : party.rate;
  party.rates.think = {};
  // Copies take ever new shares of their links, and the tails do not follow their rate closely.
  party.likeness =
      Random::mix(likeness_of(party.rates, 0.4) + hash_of(place_of(part.drive), flow.stream->plan().weight));
  return party;
}

DriveIndex TailSampler::place_of(DriveIndex drive) const {
  return static_cast<DriveIndex>(std::ranges::lower_bound(drives_, drive) - drives_.begin());
}

void TailSampler::survey(const Flow& flow) {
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

  parties_.clear();
  ++surveys_;
  for (const DriveIndex drive : drives_) {
    for (const auto [user, use] : sharing_.drive(drive).users) {
      FluidStream& stream = *user->stream;
      if (!same_drives(stream.plan())) {
        if (stream.rate() > 0) parties_.push_back(partial_party(*user, use));
      } else if (std::exchange(stream.last_survey, surveys_) != surveys_) {
        stream.last_update = updates_;
        if (stream.rate() <= 0 || stream.queueing()) stream.set_neighbourhood(nullptr, 0, false);
        if (stream.rate() <= 0) continue;
        Party& party = parties_.emplace_back(whole_party(*user));
        party.likeness = Random::mix(party.likeness + number_of(stream.plan().workload));
      }
    }
  }
  if (std::ranges::none_of(parties_, &Party::measured)) return;
  std::ranges::stable_sort(parties_, {}, &Party::likeness);

  std::uint64_t likeness = likeness_of_hardware(plan.layout);
  if (const SiteState& host = plane_.state_of(plan.host); cores_matter(plan.host))
    likeness = Random::mix(
        likeness + hash_of(number_of(host.model), level_of(host.offer.all, 0.1), level_of(host.offer.each, 0.1)));
  for (auto first = parties_.begin(); first != parties_.end();) {
    const auto end = std::ranges::upper_bound(first, parties_.end(), first->likeness, {}, &Party::likeness);
    likeness = Random::mix(likeness + first->likeness) + hash_of(level_of(static_cast<double>(end - first), 0.04));
    first = end;
  }
  if (known_.size() >= most_neighbourhoods) known_.clear();
  std::shared_ptr<Neighbourhood>& neighbourhood = known_[likeness];
  if (!neighbourhood) neighbourhood = build(flow, likeness);
  const bool waking = std::ranges::any_of(
      drives_, [this](DriveIndex drive) { return sharing_.drive(drive).port->waking(plane_.now()); });
  std::size_t kinds = 0;
  for (std::size_t i = 0; i < parties_.size(); ++i) {
    if (!parties_[i].measured) continue;
    kinds += i == 0 || parties_[i].likeness != parties_[i - 1].likeness ? 1U : 0U;
    parties_[i].flow->stream->set_neighbourhood(neighbourhood, kinds - 1, waking);
  }
}

/// Only for a host's own drives, and where I/O takes enough of what it can have to wait for it.
bool TailSampler::cores_matter(Site host) const {
  const SiteState& state = plane_.state_of(host);
  if (state.model == nullptr || plane_.slots()[drives_.front()].site != host) return false;
  double used = 0;
  for (const IoStream* stream : state.streams) used += static_cast<const FluidStream*>(stream)->cpu_rate();
  return used > 0.2 * std::min(state.offer.each, state.model->mips);
}

std::uint64_t TailSampler::likeness_of_hardware(const Layout& layout) {
  std::uint64_t likeness = hash_of(layout.data, layout.unit, layout.latency.value, layout.node_cpu_s);
  for (const Layout::Target& target : layout.targets) {
    const std::uint64_t model = numbers_.try_emplace(model_now(target.drive).get(), numbers_.size()).first->second;
    likeness = Random::mix(likeness + hash_of(model, plane_.slots()[target.drive].on));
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
    likeness = Random::mix(likeness + entry->second + layout.table->width());
  }
  return layout.mirror ? Random::mix(likeness + likeness_of_hardware(*layout.mirror)) : likeness;
}

/// An SSD that has been written into another state is sampled in that one.
const std::shared_ptr<const DriveModel>& TailSampler::model_now(DriveIndex drive) {
  const std::shared_ptr<const DriveModel>& model = plane_.model(drive);
  const std::string state = sharing_.drive(drive).port->counters().state;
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

std::shared_ptr<Neighbourhood> TailSampler::build(const Flow& flow, std::uint64_t seed) {
  auto built = std::make_shared<Neighbourhood>();
  built->seed = seed;
  const Site host = flow.stream->plan().host;
  // Each site gets a link like the last one on the way to it, or from it.
  std::map<Site, Site> sites;
  const auto site_of = [&](Site site, Site partner) {
    const auto [entry, is_new] = sites.try_emplace(site, static_cast<Site>(built->sites.size()));
    if (!is_new) return entry->second;
    Neighbourhood::Place& place = built->sites.emplace_back();
    const SiteState& state = plane_.state_of(site);
    if (site != partner) {
      const Route& route = plane_.network().route(site, partner);
      place = {state.model != nullptr ? Bandwidth(route.bandwidth()) : route.lanes.front()->bandwidth,
               route.latency / 2};
    }
    if (state.model == nullptr || (site == host && cores_matter(host))) {
      place.model = state.model;
      place.offer = state.offer;
    }
    return entry->second;
  };
  const auto far_from = [&](Site site) {
    const Site first = plane_.slots()[drives_.front()].site;
    return first != site ? first : plane_.slots()[drives_.back()].site;
  };
  site_of(host, far_from(host));
  for (const DriveIndex drive : drives_)
    built->drives.push_back({model_now(drive), site_of(plane_.slots()[drive].site, host), plane_.slots()[drive].on});

  std::map<const StripeTable*, std::shared_ptr<const StripeTable>> tables;
  for (std::size_t i = 0; i < parties_.size(); ++i) {
    const Party& party = parties_[i];
    const StreamPlan& real = party.flow->stream->plan();
    Neighbourhood::Member& member =
        built->members.emplace_back(Neighbourhood::Member{{.workload = party.drawn ? nullptr : real.workload,
                                                           .context = real.context,
                                                           .cap = party.cap,
                                                           .weight = real.weight,
                                                           .latency_limit = real.latency_limit},
                                                          party.rates});
    built->rate += party.rate;
    if (party.use) {
      // It lies in the middle of the drive.
      const DriveIndex drive = party.flow->stream->path().drives[*party.use - Flow::own_limits].drive;
      const Bytes capacity = plane_.sheet(drive).capacity;
      member.plan.context.volume_size = std::clamp(party.rates.footprint, std::min(capacity, 16_MiB), capacity);
      member.plan.layout.targets = {
          {place_of(drive), (capacity - member.plan.context.volume_size).value / 8192 * 4096}};
      member.plan.host = built->drives[place_of(drive)].site;
      continue;
    }
    member.plan.layout = on_bench(real.layout, tables);
    member.plan.host = site_of(real.host, far_from(real.host));
    member.plan.payer = 0;
    if (!party.measured) continue;
    if (i == 0 || party.likeness != parties_[i - 1].likeness) built->kind_rates.push_back(0);
    member.kind = built->kind_rates.size() - 1;
    built->kind_rates.back() += party.rate;
  }
  built->tails.resize(built->kind_rates.size());
  return built;
}

}  // namespace iowatt

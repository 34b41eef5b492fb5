#include "placement/io_aware/forecast/forecast.h"

#include <algorithm>

#include "workloads/workload.h"

namespace iowatt::io_aware {
namespace {

/// What a guest and a volume that declare nothing are taken for, until they or their like have been seen.
constexpr CpuForecast unseen_cpu{.mean = 0.3, .spread = 0.25, .drift = 0.05};
constexpr IoRates unseen_rates{.iops = 20, .read_share = 0.5, .read_size = 16384, .write_size = 16384};
/// That guess at the spread counts for as much as this time of measurements.
constexpr Duration worth_of_guess = 300_s;
/// A guest's mean CPU share is that of about this time.
constexpr Duration cpu_memory = 600_s;
/// Of a mean CPU share: how far it may move with everyone else's before a move could relieve the host.
constexpr double common_change = 0.08;

/// To the nearest of `steps` values in each doubling. Rounding lets volumes share a stream.
double on_scale(double number, double steps) {
  return number > 0 ? std::exp2(std::round(std::log2(number) * steps) / steps) : 0;
}

std::uint64_t hash_of(const Objectives& slo) {
  std::uint64_t hash = 0;
  for (const double limit :
       {to_seconds(slo.p99.value_or(never)), to_seconds(slo.mean.value_or(never)), slo.iops.value_or(-1),
        slo.bandwidth.value_or(Bandwidth(-1)).value, slo.bandwidth_loss.value_or(Share(-1)).value,
        slo.latency_loss.value_or(Share(-1)).value, slo.available_read_iops.value_or(-1),
        slo.available_write_iops.value_or(-1), slo.tolerance.value})
    hash = hash_with(hash, limit);
  return hash;
}

/// The rate around a typical request, which is above the mean where requests come in short bursts.
double rate_among_requests(RequestSource& source) {
  constexpr std::size_t run = 64;
  std::vector<Request> requests(run * 32);
  requests.resize(source.read(requests));
  std::vector<Duration> spans;
  for (std::size_t i = run; i < requests.size(); i += run) spans.push_back(requests[i].due - requests[i - run].due);
  std::ranges::sort(spans);
  return spans.empty() || spans[spans.size() / 2] <= Duration() ? 0 : run / to_seconds(spans[spans.size() / 2]);
}

double highest_rate(RateSource& source) {
  double highest = 0;
  Duration from;
  for (int i = 0; i < 300 && from < never / 2; ++i) {
    const Duration to = source.resolution() > Duration() ? from + source.resolution() : source.steady_until(from);
    highest = std::max(highest, source.over(from, std::clamp(to, from + 1_ns, from + 3600_s)).iops);
    from = std::max(to, from + 1_ns);
  }
  return highest;
}

}  // namespace

/// Of the workload that its owner declares, with draws of our own: this tells how bursty it is, and not when.
double Forecast::peak_ratio(const Volume& volume) {
  const Workload* workload = volume.declared_workload;
  const double mean = volume.declared->iops;
  if (workload == nullptr || mean <= 0 || !std::isfinite(mean)) return 1;
  const std::size_t instance = volume.instance % workload->instances();
  const auto [known, is_new] = peak_ratios_.try_emplace({workload, instance}, 1);
  if (!is_new) return known->second;
  const StreamContext context{instance, volume.size, random_};
  const double peak =
      std::max(highest_rate(*workload->open_rates(context)), rate_among_requests(*workload->open(context)));
  return known->second = std::isfinite(peak) && peak > 1.15 * mean ? peak / mean : 1;
}

void Forecast::meet(const Guest& guest, const ClusterView& cluster) {
  groups_.resize(std::max<std::size_t>(groups_.size(), guest.group + 1));
  guests_.resize(cluster.guests.size());
  volumes_.resize(cluster.volumes.size());
  for (const VolumeId id : guest.volumes) {
    const Volume& volume = cluster.volumes[id];
    OfVolume& known = volumes_[id];
    if (known.stream != nullptr) continue;
    if (volume.declared) {
      known.declared_peak = std::min(volume.declared->iops * peak_ratio(volume), volume.most_iops(*volume.declared));
    } else {
      known = {.measured_counts = true, .peak = unseen_rates, .mean_iops = unseen_rates.iops / 4};
    }
    renew_stream(volume);
  }
}

void Forecast::observe(const Guest& guest, const ClusterView& cluster) {
  groups_[guest.group].guest_seconds += to_seconds(interval_);
  if (guest.cpu_varies && guest.movable) observe_cpu(guest);
  for (const VolumeId id : guest.volumes) observe_volume(cluster.volumes[id]);
}

void Forecast::observe_cpu(const Guest& guest) {
  OfGuest& known = guests_[guest.id];
  if (known.intervals == 0) known = {guest.cpu, std::pow(cpu(guest).spread, 2)};
  ++known.intervals;
  const double change = guest.cpu - known.mean;
  known.mean += change * std::clamp(interval_ / cpu_memory, 1 / known.intervals, 1.0);
  known.variance +=
      (change * change - known.variance) * std::max(1 - fading_, 1 / (known.intervals + worth_of_guess / interval_));
  OfGroup& group = groups_[guest.group];
  constexpr double kept = 0.999;
  group.cpu_sum = group.cpu_sum * kept + guest.cpu;
  group.cpu_squares = group.cpu_squares * kept + guest.cpu * guest.cpu;
  group.cpu_samples = group.cpu_samples * kept + 1;
}

CpuForecast Forecast::cpu(const Guest& guest) const {
  if (!guest.cpu_varies) return {guest.cpu};
  if (const OfGuest& known = guests_[guest.id]; known.intervals > 0) {
    const double mean = (known.mean + guest.cpu) / 2;
    return {mean, std::sqrt(known.variance), common_change * mean};
  }
  // The guess counts as a few of its siblings.
  constexpr double guesses = 3;
  const OfGroup& group = groups_[guest.group];
  const double samples = group.cpu_samples + guesses;
  const double mean = (group.cpu_sum + guesses * unseen_cpu.mean) / samples;
  const double squares = group.cpu_squares + guesses * (std::pow(unseen_cpu.mean, 2) + std::pow(unseen_cpu.spread, 2));
  return {std::min(mean, guest.cpu), std::sqrt(std::max(0.0, squares / samples - mean * mean)),
          std::max(common_change * mean, unseen_cpu.drift * guesses / samples)};
}

Duration Forecast::lifetime(const Guest& guest) const {
  const OfGroup& group = groups_[guest.group];
  return group.departures > 0 ? std::max(interval_, from_seconds(group.guest_seconds / group.departures)) : never;
}

void Forecast::observe_volume(const Volume& volume) {
  OfVolume& known = volumes_[volume.id];
  Measurement measured = volume.measured;
  if (held_by_own_cap(volume)) measured.violating = measured.behind = false;
  known.age += interval_;
  known.missing_for = measured.violating ? known.missing_for + interval_ : Duration();
  known.intervals_behind = measured.behind && !known.stream->greedy() ? known.intervals_behind + 1 : 0;
  known.missed += measured.violating ? interval_ : Duration();
  if (!measured.violating) known.caution = 1 + (known.caution - 1) * fading_;
  if (measured.interval == Duration()) return;
  const double iops = measured.rates.iops;
  // A closed loop that issues nothing has ended.
  if (known.stream->greedy() && iops == 0 && !measured.behind) {
    known.declared_peak = 0;
    known.measured_counts = true;
  }
  const double noise = 4 * std::sqrt((known.declared_peak + 1) / to_seconds(measured.interval));
  if (!known.measured_counts && iops > 1.3 * known.declared_peak + noise) {
    known.measured_counts = true;
    known.mean_iops = iops;
  }
  if (known.measured_counts) {
    // One that falls behind asks for more than is measured.
    const double asked = measured.behind ? 2 * iops : iops;
    known.peak.iops *= fading_;
    if (asked > known.peak.iops) (known.peak = measured.rates).iops = asked;
    known.mean_iops += (iops - known.mean_iops) * std::max(1 - fading_, interval_ / known.age);
  }
  if (known.measured_counts || known.caution > 1) renew_stream(volume);
}

void Forecast::grow_wary(const Volume& volume, double factor) {
  volumes_[volume.id].caution *= factor;
  renew_stream(volume);
}

Duration Forecast::leeway(const Volume& volume) const {
  if (!volume.slo->any() || keeps_missing(volume.id)) return never;
  const OfVolume& known = volumes_[volume.id];
  return from_seconds(to_seconds(known.age - interval_) * volume.slo->tolerance.value) - known.missed;
}

void Forecast::renew_stream(const Volume& volume) {
  OfVolume& known = volumes_[volume.id];
  Stream stream{.usual = volume.declared.value_or(IoRates()),
                .peak_iops = known.declared_peak,
                .burst_iops = known.declared_peak,
                .caution = on_scale(known.caution, 4),
                .size = volume.size,
                .slo = volume.slo};
  stream.usual.iops = std::min(stream.usual.iops, volume.most_iops(stream.usual));
  if (known.measured_counts) {
    stream.peak_iops = on_scale(std::max(known.peak.iops, 0.1), 2);
    stream.burst_iops = stream.peak_iops * (volume.declared ? 1 : options_.burst);
    stream.usual = {.iops = std::min(stream.peak_iops, on_scale(std::max(known.mean_iops, 0.01), 1)),
                    .read_share = std::round(known.peak.read_share * 10) / 10,
                    .sequential_share = std::round(known.peak.sequential_share * 5) / 5,
                    .read_size = on_scale(known.peak.read_size, 1),
                    .write_size = on_scale(known.peak.write_size, 1),
                    .footprint = volume.size};
  }
  known.stream = &shared(stream);
}

const Stream& Forecast::writes_of(const Stream& stream) {
  Stream writes = stream;
  const double share = 1 - stream.usual.read_share;
  for (double* iops : {&writes.usual.iops, &writes.peak_iops, &writes.burst_iops})
    *iops = share > 0 ? *iops * share : 0;
  writes.usual.read_share = 0;
  return shared(writes);
}

const Stream& Forecast::shared(Stream stream) {
  const IoRates& rates = stream.usual;
  stream.key = hash_of(*stream.slo);
  for (const double number :
       {rates.iops, rates.read_share, rates.sequential_share, rates.read_size, rates.write_size,
        static_cast<double>(rates.depth), to_seconds(rates.think), stream.peak_iops, stream.burst_iops, stream.caution,
        static_cast<double>(rates.footprint.value), static_cast<double>(stream.size.value)})
    stream.key = hash_with(stream.key, number);
  return streams_.try_emplace(stream.key, stream).first->second;
}

}  // namespace iowatt::io_aware

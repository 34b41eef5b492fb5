#include "sim/engine/metering/timeline.h"

namespace iowatt::engine {
namespace {

template <class Thing, class Seconds>
std::vector<double> band_means(const std::vector<Thing>& things, const Seconds& seconds) {
  std::vector<double> means(std::min(things.size(), RunTimeline::most_bands));
  for (std::size_t band = 0; band < means.size(); ++band) {
    const std::size_t first = RunTimeline::band_start(band, things.size());
    const std::size_t end = RunTimeline::band_start(band + 1, things.size());
    for (std::size_t i = first; i < end; ++i) means[band] += seconds(things[i]);
    means[band] /= static_cast<double>(end - first);
  }
  return means;
}

}  // namespace

Reading Reading::of(Duration time, const Accounts& accounts, const io::IoTally& io) {
  Reading reading{time, accounts.energy.all, io, 0, accounts.migrations.completed};
  for (const CpuAccounts::OfHost& host : accounts.cpu.hosts) reading.host_seconds += to_seconds(host.on);
  return reading;
}

void RunTimeline::start(const Reading& first, const Accounts& accounts, Duration spacing) {
  samples_.clear();
  spacing_ = spacing;
  add(first, accounts);
}

void RunTimeline::add(const Reading& reading, const Accounts& accounts) {
  if (!samples_.empty() && samples_.back().reading.time == reading.time) return;
  if (samples_.size() > most_samples) {
    while (spacing_ * std::int64_t{most_samples} < reading.time - samples_.front().reading.time)
      spacing_ = spacing_ * 2;
    std::size_t kept = 1;
    for (std::size_t i = 2; i < samples_.size(); i += 2) std::swap(samples_[kept++], samples_[i]);
    samples_.resize(kept);
  }
  samples_.push_back(
      {reading, band_means(accounts.cpu.hosts, [](const CpuAccounts::OfHost& host) { return to_seconds(host.on); }),
       band_means(accounts.cpu.hosts, [](const CpuAccounts::OfHost& host) { return host.load_seconds; }),
       drive_bands_.on_s(accounts), drive_bands_.busy_s(accounts)});
}

}  // namespace iowatt::engine

#include "sim/engine/solo_bench.h"

namespace iowatt {

SoloBench::SoloBench(const RunState& run)
    : run_(run),
      random_(Random(run.scenario.seed).fork("drives")),
      plane_(make_plane(run.inventory.fidelity, &network_)) {}

Site SoloBench::copy_site(Site site, std::map<Site, Site>& copies) {
  const auto [entry, is_new] = copies.try_emplace(site);
  if (!is_new) return entry->second;
  const SitePlan& plan = run_.inventory.sites[site];
  const Site copy = entry->second = network_.add_site(plan.link, run_.scenario.network.latency);
  if (plan.store) {
    plane_->set_cpu(copy, {.all = static_cast<double>(run_.inventory.devices[*plan.store].store->cores), .core = 1});
  } else {
    const HostModel& model = *run_.view.hosts[site].model;
    plane_->set_host_model(hosts_.emplace_back(copy), &model);
    plane_->set_cpu(copy, {model.capacity(), model.capacity(), model.mips});
  }
  return copy;
}

void SoloBench::copy_drives(Layout& layout, std::map<Site, Site>& copies) {
  if (layout.table) {
    // It stays whole when the real one loses drives.
    const DevicePlan& plan = run_.inventory.devices[run_.inventory.drives[layout.targets.front().drive].device];
    layout.table =
        std::make_shared<StripeTable>(StripeTable::of(plan, static_cast<std::uint32_t>(layout.targets.size())));
  }
  for (Layout::Target& target : layout.targets) {
    const DrivePlan& drive = run_.inventory.drives[target.drive];
    target.drive = plane_->add_drive(drive.model, random_.fork(drive.name), copy_site(drive.site, copies));
    plane_->set_power(target.drive, true);
  }
  if (!layout.mirror) return;
  Layout mirror = *layout.mirror;
  copy_drives(mirror, copies);
  layout.mirror = std::make_shared<Layout>(std::move(mirror));
}

Site SoloBench::copy_hardware(Site host, Layout& layout) {
  std::map<Site, Site> copies;
  copy_drives(layout, copies);
  return copy_site(host, copies);
}

std::shared_ptr<IoStream> SoloBench::start(StreamPlan plan) {
  catch_up();
  plan.host = copy_hardware(plan.host, plan.layout);
  plan.watched = false;
  plan.counted = run_.inventory.fidelity == Fidelity::automatic;  // Only such streams are sampled.
  plan.recent_requests = 0;
  plan.explained_above = never;
  return plane_->start(std::move(plan));
}

void SoloBench::forget_cpu() {
  std::vector<CpuUse> uses;
  for (const Site host : hosts_) plane_->take_cpu_uses(host, uses);
}

void SoloBench::move(IoStream& stream, Site host, Layout layout) {
  catch_up();
  const Site copy = copy_hardware(host, layout);
  stream.move(copy, std::move(layout));
}

}  // namespace iowatt

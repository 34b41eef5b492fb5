#include "sim/engine/slo/solo_bench.h"

namespace iowatt::engine {

SoloBench::SoloBench(const scenario::Scenario& scenario, const scenario::Inventory& inventory, const Duration& now)
    : scenario_(scenario),
      inventory_(inventory),
      now_(now),
      random_(Random(scenario.seed).fork("drives")),
      io_model_(io::make_io_model(inventory.fidelity, &network_)) {}

Site SoloBench::copy_site(Site site, std::map<Site, Site>& copies) {
  const auto [entry, is_new] = copies.try_emplace(site);
  if (!is_new) return entry->second;
  const scenario::SitePlan& plan = inventory_.sites[site];
  const Site copy = entry->second = network_.add_site(plan.link, scenario_.network.latency);
  if (plan.store) {
    io_model_->set_cpu(copy, {.all = static_cast<double>(inventory_.devices[*plan.store].store->cores), .core = 1});
  } else {
    const HostModel& model = *inventory_.all.hosts[site].model;
    io_model_->set_host_model(hosts_.emplace_back(copy), &model);
    io_model_->set_cpu(copy, {model.capacity(), model.capacity(), model.mips});
  }
  return copy;
}

void SoloBench::copy_drives(Layout& layout, std::map<Site, Site>& copies) {
  if (layout.table) {
    // The copy stays whole when the real device loses drives.
    const scenario::DevicePlan& plan = inventory_.devices[inventory_.drives[layout.targets.front().drive].device];
    layout.table = std::make_shared<StripeTable>(plan.stripe_table(static_cast<std::uint32_t>(layout.targets.size())));
  }
  for (Layout::Target& target : layout.targets) {
    const scenario::DrivePlan& drive = inventory_.drives[target.drive];
    target.drive = io_model_->add_drive(drive.model, random_.fork(drive.name), copy_site(drive.site, copies));
    io_model_->set_power(target.drive, true);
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

std::shared_ptr<io::IoStream> SoloBench::start(io::StreamPlan plan) {
  catch_up();
  plan.host = copy_hardware(plan.host, plan.layout);
  plan.watched = false;
  plan.counted = inventory_.fidelity == scenario::Fidelity::automatic;  // Only such streams are sampled.
  plan.recent_requests = 0;
  plan.explained_above = never;
  return io_model_->start(std::move(plan));
}

void SoloBench::forget_cpu() {
  std::vector<io::CpuUse> uses;
  for (const Site host : hosts_) io_model_->take_cpu_uses(host, uses);
}

void SoloBench::move(io::IoStream& stream, Site host, Layout layout) {
  catch_up();
  const Site copy = copy_hardware(host, layout);
  stream.move(copy, std::move(layout));
}

}  // namespace iowatt::engine

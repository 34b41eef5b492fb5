#include "sim/engine/metering/drive_bands.h"

#include <algorithm>
#include <map>

namespace iowatt::engine {
namespace {

template <class Time>
std::vector<double> means_by_band(const std::vector<DriveBands::Band>& bands, const Time& time_of) {
  std::vector<double> means;
  for (const DriveBands::Band& band : bands) {
    double sum = 0;
    for (const DriveIndex drive : band.drives) sum += to_seconds(time_of(band, drive));
    means.push_back(sum / static_cast<double>(band.drives.size()));
  }
  return means;
}

}  // namespace

DriveBands::DriveBands(const scenario::Inventory& inventory, std::size_t most) {
  std::map<std::pair<bool, DriveKind>, std::vector<DriveIndex>> sorts;
  for (const scenario::DrivePlan& drive : inventory.drives) {
    sorts[{inventory.sites[drive.site].store.has_value(), drive.model->sheet().kind}].push_back(
        static_cast<DriveIndex>(sites_.size()));
    sites_.push_back(drive.site);
  }
  for (const auto& [sort, drives] : sorts) {
    const std::size_t count = std::clamp<std::size_t>(most * drives.size() / sites_.size(), 1, drives.size());
    for (std::size_t i = 0; i < drives.size(); ++i) {
      if (i == 0 || i * count / drives.size() != (i - 1) * count / drives.size())
        bands_.push_back({.in_hosts = !sort.first});
      bands_.back().drives.push_back(drives[i]);
    }
  }
}

std::vector<double> DriveBands::busy_s(const Accounts& accounts) const {
  return means_by_band(bands_, [&](const Band& /*band*/, DriveIndex drive) { return accounts.drives[drive].busy; });
}

std::vector<double> DriveBands::on_s(const Accounts& accounts) const {
  return means_by_band(bands_, [&](const Band& band, DriveIndex drive) {
    return band.in_hosts ? accounts.cpu.hosts[sites_[drive]].on : Duration();
  });
}

}  // namespace iowatt::engine

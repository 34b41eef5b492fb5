#pragma once

#include "sim/engine/metering/accounts.h"

namespace iowatt::engine {

/// A fleet's drives in a few bands of neighbours. No band has both HDDs and SSDs, or both hosts' drives and stores'.
class DriveBands {
public:
  struct Band {
    std::vector<DriveIndex> drives;
    bool in_hosts = true;
  };

  DriveBands() = default;
  DriveBands(const scenario::Inventory& inventory, std::size_t most);

  const std::vector<Band>& all() const { return bands_; }
  /// For each band, the mean of its drives' busy time so far.
  std::vector<double> busy_s(const Accounts& accounts) const;
  /// For each band, the mean time for which its drives' hosts were on; 0 for a store's drives.
  std::vector<double> on_s(const Accounts& accounts) const;

private:
  std::vector<Band> bands_;
  std::vector<Site> sites_;  ///< By drive.
};

}  // namespace iowatt::engine

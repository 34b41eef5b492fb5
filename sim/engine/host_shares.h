#pragma once

#include <vector>

#include "core/fair_share.h"
#include "energy/host_model.h"
#include "energy/ledger.h"
#include "placement/cluster.h"

namespace iowatt {

/// Who gets what of one host's cores, and what that costs. All amounts are MIPS.
class HostShares {
public:
  /// The I/O of a guest, and each migration, compete like a guest with one core and the default weight.
  static constexpr double system_weight = 100;

  struct Party {
    GuestId guest = 0;
    Part part = Part::cpu_compute;
    double asked = 0;
    double rise = 0;    ///< Of what it asks, from the start of the interval to its end. `asked` is the mean.
    double usable = 1;  ///< The share of that which a moving guest can use.
    double cores = 0;   ///< Of a guest: each of its cores runs on one of the host's.
    double weight = system_weight;
    double got = 0;
  };

  void clear(const HostModel& model);
  /// Work that I/O has done, which the others cannot have.
  void add_io(GuestId guest, Part part, double mips) {
    io_.push_back({.guest = guest, .part = part, .asked = mips, .got = mips});
  }
  void add(const Party& party) { parties_.push_back(party); }

  /// Lets the governor choose a speed, and shares what I/O leaves by weighted max-min fairness.
  void share();
  /// What so many parties would get together, if they asked for all that they could beside those that were added.
  double left_for_greedy(double parties);

  const std::vector<Party>& parties() const { return parties_; }
  const std::vector<Party>& io() const { return io_; }
  bool overloaded() const { return overloaded_; }
  /// As a share of the host's full capacity.
  double load() const { return given_ / model_->capacity(); }
  /// Into how many pieces to cut the interval, for the shares to be right as the demands rise and fall within it.
  int pieces_needed() const;

  /// The power of each part, above that of the parts before it.
  struct Power {
    Watts idle;
    std::array<Watts, part_names.size()> of_part{};
    std::array<double, part_names.size()> mips{};
  };
  Power power() const;

private:
  void list_claims(double speed);

  const HostModel* model_ = nullptr;
  std::vector<Party> parties_;
  std::vector<Party> io_;
  std::vector<Claim> claims_;
  const SpeedState* state_ = nullptr;
  double given_ = 0;
  bool overloaded_ = false;
};

}  // namespace iowatt

#pragma once

#include <vector>

#include "core/fair_share.h"
#include "energy/host_model.h"
#include "energy/ledger.h"
#include "placement/cluster.h"
#include "sim/io/causes.h"

namespace iowatt::engine {

/// Who gets what of one host's cores, and what that costs. All amounts are MIPS.
class HostShares {
public:
  /// The I/O of a guest, and each migration, compete like a guest with one core and the default weight.
  static constexpr double system_weight = 100;

  struct Party {
    Party(GuestId whose, Part what_for, double mips) : guest(whose), part(what_for), asked(mips) {}

    GuestId guest;
    Part part;
    double asked;
    double rise = 0;    ///< Of what it asks, from the start of the interval to its end. `asked` is the mean.
    double usable = 1;  ///< The share of that which a moving guest can use.
    double cores = 0;   ///< Of a guest: each of its cores runs on one of the host's.
    double weight = system_weight;
    double got = 0;
  };

  void clear(const HostModel& model);
  /// Work that I/O has done, which the others cannot have.
  void add_io(GuestId guest, Part part, double mips) { io_.emplace_back(guest, part, mips).got = mips; }
  Party& add(GuestId guest, Part part, double mips) { return parties_.emplace_back(guest, part, mips); }

  /// Lets the governor choose a speed, and shares what I/O leaves by weighted max-min fairness.
  void share();
  /// What so many parties would get together, if they asked for all that they could beside those that were added.
  double left_for_greedy(double parties);

  const std::vector<Party>& parties() const { return parties_; }
  const std::vector<Party>& io() const { return io_; }
  /// The parties, by what they ask for.
  io::Occupancy users() const {
    io::Occupancy users;
    for (const Party& party : parties_) {
      const io::Cause cause = party.part == Part::cpu_migration ? io::Cause::migration : io::Cause::queue;
      users.add({party.guest, io::Owner::Kind::guest, cause}, party.asked * party.usable);
    }
    return users;
  }
  bool overloaded() const { return overloaded_; }
  /// As a share of the host's full capacity.
  double load() const { return given_ / model_->capacity(); }
  /// Into how many pieces to cut the interval, for the shares to be right as the demands rise and fall within it.
  int pieces_needed() const;

  /// What the cores are used for, in the order in which they are billed.
  static constexpr std::array cpu_parts = {Part::cpu_compute, Part::cpu_io, Part::cpu_migration};
  static std::size_t place_of(Part part) { return part == Part::cpu_compute ? 0 : part == Part::cpu_io ? 1 : 2; }

  /// For each of those: its MIPS, and its power above that of the parts before it.
  struct Power {
    Watts idle;
    std::array<Watts, cpu_parts.size()> of_part{};
    std::array<double, cpu_parts.size()> mips{};
  };
  Power power() const;

private:
  double demand_of(const Party& party, double speed) const;
  void list_claims(double speed);

  const HostModel* model_ = nullptr;
  std::vector<Party> parties_;
  std::vector<Party> io_;
  std::vector<Claim> claims_;
  const SpeedState* state_ = nullptr;
  double given_ = 0;
  bool overloaded_ = false;
};

}  // namespace iowatt::engine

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

  struct Tenant {
    Tenant(GuestId whose, Part what_for, double mips) : guest(whose), part(what_for), asked(mips) {}

    GuestId guest;
    Part part;
    double asked;
    double rise = 0;    ///< How much its demand grows over the interval. `asked` is the mean.
    double usable = 1;  ///< The share of its demand that a migrating guest can use.
    double cores = 0;   ///< A guest's cores, each of which runs on one of the host's; else 0.
    double weight = system_weight;
    double got = 0;
  };

  void clear(const HostModel& model);
  /// Work that I/O has done, which the others cannot have.
  void add_io(GuestId guest, Part part, double mips) { io_.emplace_back(guest, part, mips).got = mips; }
  Tenant& add(GuestId guest, Part part, double mips) { return tenants_.emplace_back(guest, part, mips); }

  /// Lets the governor choose a speed, and shares what I/O leaves by weighted max-min fairness.
  void share();
  /// What so many tenants would get together, if they asked for all that they could beside those that were added.
  double left_for_greedy(double tenants);

  const std::vector<Tenant>& tenants() const { return tenants_; }
  const std::vector<Tenant>& io() const { return io_; }
  /// Who asks for the cores and how much, for naming the cause of a wait.
  io::Occupancy users() const {
    io::Occupancy users;
    for (const Tenant& tenant : tenants_) {
      const io::Cause cause = tenant.part == Part::cpu_migration ? io::Cause::migration : io::Cause::queue;
      users.add({tenant.guest, io::Owner::Kind::guest, cause}, tenant.asked * tenant.usable);
    }
    return users;
  }
  bool overloaded() const { return overloaded_; }
  /// What was given, as a share of the host's full capacity.
  double load() const { return given_ / model_->capacity(); }
  /// Into how many pieces to cut the interval, for the shares to be right as the demands rise and fall within it.
  int pieces_needed() const;

  /// What the cores are used for, in the order in which they are billed.
  static constexpr std::array cpu_parts = {Part::cpu_compute, Part::cpu_io, Part::cpu_migration};
  static std::size_t place_of(Part part) { return part == Part::cpu_compute ? 0 : part == Part::cpu_io ? 1 : 2; }

  /// For each of `cpu_parts`: its MIPS, and its power above that of the parts before it.
  struct Power {
    Watts idle;
    std::array<Watts, cpu_parts.size()> of_part{};
    std::array<double, cpu_parts.size()> mips{};
  };
  Power power() const;

private:
  double demand_of(const Tenant& tenant, double speed) const;
  void list_claims(double speed);

  const HostModel* model_ = nullptr;
  std::vector<Tenant> tenants_;
  std::vector<Tenant> io_;
  std::vector<Claim> claims_;
  const SpeedState* state_ = nullptr;
  double given_ = 0;
  bool overloaded_ = false;
};

}  // namespace iowatt::engine

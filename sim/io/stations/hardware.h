#pragma once

#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "devices/drive_model.h"
#include "devices/layout/layout.h"
#include "energy/host_model.h"
#include "sim/io/causes.h"
#include "sim/io/network.h"
#include "sim/io/stations/cpu_station.h"

namespace iowatt::io {

/// The requests that an open loop may have waiting in its host, beyond its drives' own queues.
inline constexpr std::uint32_t open_loop_backlog = 128;

/// A stream, as the cores of its host know it.
class CpuUser {
public:
  /// The work a second that it gives the cores.
  virtual double cpu_rate() const = 0;
  /// Who is to blame for a wait behind that work. Nothing for a stream that costs no CPU time.
  virtual std::optional<Owner> cpu_owner() const = 0;
  /// Hands the work that it has done since the last call to its host's site.
  virtual void report_cpu(Duration now) = 0;

protected:
  ~CpuUser() = default;
};

/// A host or a store's node, as I/O sees it.
struct SiteState {
  const HostModel* model = nullptr;  ///< Prices the requests that start here. Null makes them free.
  CpuOffer offer;
  CpuStation cpu;
  std::vector<CpuUse> cpu_uses;
  std::vector<CpuUser*> streams;         ///< Whose host it is.
  std::unique_ptr<Occupancy> computing;  ///< As given to IoModel::set_computing.

  /// The guests that compute here, if they leave little, and those whose I/O does.
  Occupancy users_of_cores() const {
    Occupancy users = computing ? *computing : Occupancy();
    for (const CpuUser* stream : streams) {
      if (const std::optional<Owner> owner = stream->cpu_owner()) users.add(*owner, stream->cpu_rate());
    }
    return users;
  }
};

/// The sites, the drives and the network of an I/O model, as far as every fidelity needs to know them.
class Hardware {
public:
  explicit Hardware(Network* network) : network_(network) {}

  DriveIndex add_drive(std::shared_ptr<const DriveModel> model, Site at) {
    site(at);
    slots_.push_back({at, false});
    models_.push_back(std::move(model));
    return static_cast<DriveIndex>(slots_.size() - 1);
  }
  void set_power(DriveIndex drive, bool on) { slots_[drive].on = on; }

  /// A site exists from when it is first asked for.
  SiteState& site(Site number) {
    if (number >= sites_.size()) sites_.resize(std::size_t{number} + 1);
    return sites_[number];
  }
  std::span<const DriveSlot> slots() const { return slots_; }
  const DriveSheet& sheet(DriveIndex drive) const { return models_[drive]->sheet(); }
  const std::shared_ptr<const DriveModel>& model(DriveIndex drive) const { return models_[drive]; }
  Network& network() const { return *network_; }
  /// Null if all is at one site.
  Network* network_if_any() const { return network_; }

private:
  Network* network_;
  std::vector<DriveSlot> slots_;
  std::vector<std::shared_ptr<const DriveModel>> models_;
  std::deque<SiteState> sites_;
};

}  // namespace iowatt::io

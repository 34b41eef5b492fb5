#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>

#include "sim/engine/guests/migration.h"
#include "sim/engine/hosts/host_power.h"
#include "sim/engine/state/refusal.h"

namespace iowatt::engine {

/// The migrations that are under way. It reserves each one's destination and boots its hosts, and at the end commits or
/// aborts it.
class Migrations final : public Meter {
public:
  Migrations(const Migration::Parts& parts, ClusterState& state, HostPower& power, Journal& journal, Meters& meters)
      : Meter(meters, Stage::time), parts_(parts), state_(state), power_(power), journal_(journal) {}

  /// Refuses, with no change, if the guest cannot migrate now or does not fit there. `reason` is the policy's.
  Refusal begin(GuestId guest, Placement to, std::optional<Bandwidth> copy_rate, std::string reason);

  /// The guest stays where it was. Nothing happens if it is not migrating.
  void abort(GuestId guest, std::string_view reason);
  void abort_on_host(HostId host);
  void abort_on_device(DeviceId device);

  /// Null unless the guest is migrating.
  const Migration* of(GuestId guest) const {
    const auto found = under_way_.find(guest);
    return found != under_way_.end() ? found->second.get() : nullptr;
  }
  /// Whether a migration has given back room since this was last taken.
  bool room_freed() const { return room_freed_; }
  bool take_room_freed() { return std::exchange(room_freed_, false); }

private:
  void settle() override;
  void commit(GuestId guest, std::string_view reason);
  /// Ends the migration, and lets the hosts of the place that it leaves empty shut down.
  void close(GuestId guest, const Placement& vacated);

  Migration::Parts parts_;
  const ClusterView& view_ = parts_.view;
  ClusterState& state_;
  HostPower& power_;
  Journal& journal_;
  std::map<GuestId, std::unique_ptr<Migration>> under_way_;
  bool room_freed_ = false;
};

}  // namespace iowatt::engine

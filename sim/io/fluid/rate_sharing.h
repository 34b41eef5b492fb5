#pragma once

#include <deque>
#include <unordered_map>

#include "core/fair_share.h"
#include "sim/io/fluid/flow.h"
#include "sim/io/fluid/fluid_stream.h"

namespace iowatt::io {

/// Finds the rates at which streams run together. A station says what it would allow each of its flows, given what
/// their other stations allow them. Where that changes a flow, its other stations answer again, and so on. So a change
/// spreads only as far as it matters, and it ends in max-min fairness on links and cores.
class RateSharing {
public:
  explicit RateSharing(Hardware& hardware) : hardware_(hardware) {}

  void add_drive(FluidDriveQueue& queue);
  const Station& drive(DriveIndex index) const { return drives_[index]; }

  /// Takes the flow off its stations.
  void unlink(Flow& flow);
  /// Puts it on those of its stream's path.
  void link(Flow& flow);
  /// Its wish, or what its host offers, may have changed.
  void reconsider(Flow& flow);
  void reconsider(DriveIndex drive) { mark(drives_[drive]); }

  /// Sets the pace of each stream, and the demands of each drive, that the changes so far concern.
  void share(Duration now);
  // The flows and the drives that the last sharing concerned. They are valid until the next change.
  const std::vector<Flow*>& changed_flows() const { return changed_flows_; }
  const std::vector<Station*>& changed_drives() const { return changed_drives_; }

private:
  void add_use(Flow& flow, Station& station, double amount, double weight = 1);
  Station& cores_of(Site site, Station::Kind kind);
  void mark(Station& station);
  void mark(Flow& flow);
  void allow(Flow& flow, std::uint32_t use, double rate);

  void relax(Duration now);
  void ask_drive(Station& station, Duration now);
  void revise(Flow& flow);
  void close_loop(Flow& flow, double in_drives_s);
  void price(Flow& flow);
  void pass_on(Flow& flow);
  void share_station(Station& station, bool only_tighten);
  void note_waits(Station& station);
  void commit_drive(Station& station, Duration now);

  Hardware& hardware_;
  std::deque<Station> drives_;
  std::deque<Station> sites_;
  std::unordered_map<const LinkDirection*, Station> links_;
  std::vector<Station*> stale_drives_;
  std::vector<Station*> stale_others_;
  std::vector<Flow*> stale_flows_;
  std::vector<Station*> touched_stations_;
  std::vector<Flow*> touched_flows_;
  std::vector<Station*> changed_drives_;
  std::vector<Flow*> changed_flows_;
  std::vector<Station*> stations_at_work_;
  std::vector<Flow*> flows_at_work_;
  std::vector<Claim> claims_;
  std::vector<double> waits_s_;
};

/// Has the processor fetch the flows that a loop over them will reach shortly after `place`.
void prefetch_ahead(std::span<Flow* const> flows, std::size_t place);

}  // namespace iowatt::io

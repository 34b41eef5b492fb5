#pragma once

#include "sim/engine/run_state.h"
#include "sim/io/plane.h"

namespace iowatt {

/// Runs a volume's stream a second time, alone: on a host, links and drives like its own that nobody else uses.
class SoloBench {
public:
  explicit SoloBench(const RunState& run);

  std::shared_ptr<IoStream> start(StreamPlan plan);
  void move(IoStream& stream, Site host, Layout layout);
  /// Call it before any use of the streams.
  void catch_up() { plane_->advance(run_.now()); }
  void catch_up_all() {
    catch_up();
    plane_->catch_up_all();
  }
  /// Nobody pays for the CPU here, so its record is dropped now and then.
  void forget_cpu();

private:
  /// Returns the site of the copy of `host`, and points the layout to copies of its drives.
  Site copy_hardware(Site host, Layout& layout);
  void copy_drives(Layout& layout, std::map<Site, Site>& copies);
  Site copy_site(Site site, std::map<Site, Site>& copies);

  const RunState& run_;
  Random random_;
  std::vector<Site> hosts_;
  StarNetwork network_;
  std::unique_ptr<IoPlane> plane_;
};

}  // namespace iowatt

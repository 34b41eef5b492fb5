#pragma once

#include "sim/engine/state/run_state.h"
#include "sim/io/io_model.h"

namespace iowatt::engine {

/// Runs a volume's stream a second time, alone: on a host, links and drives like its own that nobody else uses.
class SoloBench {
public:
  explicit SoloBench(const RunState& run);

  std::shared_ptr<io::IoStream> start(io::StreamPlan plan);
  void move(io::IoStream& stream, Site host, Layout layout);
  /// Call it before any use of the streams.
  void catch_up() { io_model_->advance(run_.now()); }
  void catch_up_all() {
    catch_up();
    io_model_->catch_up_all();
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
  io::StarNetwork network_;
  std::unique_ptr<io::IoModel> io_model_;
};

}  // namespace iowatt::engine

#pragma once

#include <map>
#include <memory>
#include <vector>

#include "sim/io/io_model.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// Runs a volume's stream a second time, alone: on a host, links and drives like its own that nobody else uses.
class SoloBench {
public:
  /// `now` is the run's clock.
  SoloBench(const scenario::Scenario& scenario, const scenario::Inventory& inventory, const Duration& now);

  std::shared_ptr<io::IoStream> start(io::StreamPlan plan);
  void move(io::IoStream& stream, Site host, Layout layout);
  /// Brings the bench's time up to the run's, which any use of its streams needs.
  void catch_up() { io_model_->advance(now_); }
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

  const scenario::Scenario& scenario_;
  const scenario::Inventory& inventory_;
  const Duration& now_;
  Random random_;
  std::vector<Site> hosts_;
  io::StarNetwork network_;
  std::unique_ptr<io::IoModel> io_model_;
};

}  // namespace iowatt::engine

#include "sim/io/stream.h"

#include "sim/io/plane.h"

namespace iowatt {

void IoStream::catch_up() {
  plane_.catch_up(*this);
  settle(plane_.now());
}

const IoTally& IoStream::tally() {
  catch_up();
  return tally_;
}

Duration IoStream::lag() {
  catch_up();
  return finished_ != never ? Duration() : std::max(Duration(), lag_at(plane_.now()));
}

bool IoStream::behind() {
  catch_up();
  return finished_ == never && behind_at(plane_.now());
}

void IoStream::move(Site host, Layout layout) {
  plane_.before_change(*this);
  leave_layout();
  plan_.host = host;
  plan_.layout = std::move(layout);
}

void IoStream::set_paused(bool paused) {
  if (paused == paused_) return;
  plane_.before_change(*this);
  paused_ = paused;
}

void IoStream::set_cap(const Cap& cap) {
  plane_.before_change(*this);
  plan_.cap = cap;
}

void IoStream::stop() {
  plane_.before_change(*this);
  if (finished_ != never) return;
  halt(plane_.now());
  finished_ = plane_.now();
}

void IoStream::list_sites(std::vector<Site>& sites) {
  const auto add = [&](Site site) {
    if (sites.empty() || sites.back() != site) sites.push_back(site);
  };
  const auto add_layout = [&](const Layout& layout) {
    layout.each_drive([&](DriveIndex drive) { add(plane_.slots()[drive].site); });
    if (layout.memory) add(*layout.memory);
  };
  add(plan_.host);
  add_layout(plan_.layout);
  for (const Layout& source : plan_.sources) add_layout(source);
}

}  // namespace iowatt

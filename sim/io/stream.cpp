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

const Slowness& IoStream::slowness() {
  catch_up();
  explain_rest();
  Slowness& slow = slowness_so_far();
  if (slow.of_tail.by_cause().total() <= 0) explain_present(slow.of_tail);
  if (slow.of_bulk.by_cause().total() <= 0 || plan_.explained_above == Duration()) explain_present(slow.of_bulk);
  return slow;
}

Occupancy IoStream::users_of_cores() const {
  const SiteState& host = plane_.state_of(plan_.host);
  Occupancy users = host.computing ? *host.computing : Occupancy();
  for (const IoStream* stream : host.streams) {
    if (stream->plan_.payer)
      users.add({*stream->plan_.payer / 2, Holder::Kind::guest, stream->plan_.holder.cause}, stream->cpu_rate());
  }
  return users;
}

void IoStream::move(Site host, Layout layout) {
  plane_.before_change(*this);
  leave_layout();
  layout.empty() ? stall_.begin(Cause::outage, plane_.now()) : stall_.end(Cause::outage, plane_.now());
  plan_.host = host;
  plan_.layout = std::move(layout);
}

void IoStream::set_paused(bool paused) {
  if (paused == paused_) return;
  plane_.before_change(*this);
  paused_ = paused;
  paused ? stall_.begin(Cause::migration, plane_.now()) : stall_.end(Cause::migration, plane_.now());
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

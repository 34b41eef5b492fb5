#include "sim/io/stream.h"

#include "sim/io/io_model.h"

namespace iowatt::io {

void IoStream::catch_up() {
  io_model_.catch_up(*this);
  settle(io_model_.now());
}

const IoTally& IoStream::tally() {
  catch_up();
  return tally_;
}

Duration IoStream::lag() {
  catch_up();
  return finished_ != never ? Duration() : std::max(Duration(), lag_at(io_model_.now()));
}

bool IoStream::behind() {
  catch_up();
  return finished_ == never && behind_at(io_model_.now());
}

const SlowRequests& IoStream::slow_requests() {
  catch_up();
  explain_rest();
  SlowRequests& slow = slow_requests_so_far();
  if (slow.of_tail.by_cause().total() <= 0) explain_present(slow.of_tail);
  if (slow.of_bulk.by_cause().total() <= 0 || plan_.explained_above == Duration()) explain_present(slow.of_bulk);
  return slow;
}

Occupancy IoStream::users_of_cores() const {
  const SiteState& host = io_model_.state_of(plan_.host);
  Occupancy users = host.computing ? *host.computing : Occupancy();
  for (const IoStream* stream : host.streams) {
    if (stream->plan_.payer)
      users.add({stream->plan_.payer->guest, Owner::Kind::guest, stream->plan_.owner.cause}, stream->cpu_rate());
  }
  return users;
}

void IoStream::move(Site host, Layout layout) {
  io_model_.before_change(*this);
  leave_layout();
  layout.empty() ? stall_.begin(Cause::outage, io_model_.now()) : stall_.end(Cause::outage, io_model_.now());
  plan_.host = host;
  plan_.layout = std::move(layout);
}

void IoStream::set_paused(bool paused) {
  if (paused == paused_) return;
  io_model_.before_change(*this);
  paused_ = paused;
  paused ? stall_.begin(Cause::migration, io_model_.now()) : stall_.end(Cause::migration, io_model_.now());
}

void IoStream::set_cap(const Cap& cap) {
  io_model_.before_change(*this);
  plan_.cap = cap;
}

void IoStream::stop() {
  io_model_.before_change(*this);
  if (finished_ != never) return;
  halt(io_model_.now());
  finished_ = io_model_.now();
}

void IoStream::list_sites(std::vector<Site>& sites) {
  const auto add = [&](Site site) {
    if (sites.empty() || sites.back() != site) sites.push_back(site);
  };
  const auto add_layout = [&](const Layout& layout) {
    layout.each_drive([&](DriveIndex drive) { add(io_model_.slots()[drive].site); });
    if (layout.memory) add(*layout.memory);
  };
  add(plan_.host);
  add_layout(plan_.layout);
  for (const Layout& source : plan_.sources) add_layout(source);
}

}  // namespace iowatt::io

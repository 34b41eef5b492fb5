#include "sim/io/base/stream_base.h"

namespace iowatt::io {

void StreamBase::catch_up() {
  model_.catch_up(*this);
  settle(model_.now());
}

const IoTally& StreamBase::tally() {
  catch_up();
  return tally_;
}

Duration StreamBase::lag() {
  catch_up();
  return finished_ != never ? Duration() : std::max(Duration(), lag_at(model_.now()));
}

bool StreamBase::behind() {
  catch_up();
  return finished_ == never && behind_at(model_.now());
}

const SlowRequests& StreamBase::slow_requests() {
  catch_up();
  explain_rest();
  return slow_log_.report([this](Excess& excess) { explain_present(excess); });
}

std::optional<Owner> StreamBase::cpu_owner() const {
  if (!plan_.payer) return std::nullopt;
  return Owner{plan_.payer->guest, Owner::Kind::guest, plan_.owner.cause};
}

void StreamBase::move(Site host, Layout layout) {
  model_.before_change(*this);
  leave_layout();
  layout.empty() ? slow_log_.stall().begin(Cause::outage, model_.now())
                 : slow_log_.stall().end(Cause::outage, model_.now());
  plan_.host = host;
  plan_.layout = std::move(layout);
}

void StreamBase::set_paused(bool paused) {
  if (paused == paused_) return;
  model_.before_change(*this);
  paused_ = paused;
  paused ? slow_log_.stall().begin(Cause::migration, model_.now())
         : slow_log_.stall().end(Cause::migration, model_.now());
}

void StreamBase::set_cap(const Cap& cap) {
  model_.before_change(*this);
  plan_.cap = cap;
}

void StreamBase::stop() {
  model_.before_change(*this);
  if (finished_ != never) return;
  halt(model_.now());
  finished_ = model_.now();
}

void StreamBase::list_sites(std::vector<Site>& sites) {
  const auto add = [&](Site site) {
    if (sites.empty() || sites.back() != site) sites.push_back(site);
  };
  const auto add_layout = [&](const Layout& layout) {
    layout.each_drive([&](DriveIndex drive) { add(model_.hardware().slots()[drive].site); });
    if (layout.memory) add(*layout.memory);
  };
  add(plan_.host);
  add_layout(plan_.layout);
  for (const Layout& source : plan_.sources) add_layout(source);
}

}  // namespace iowatt::io

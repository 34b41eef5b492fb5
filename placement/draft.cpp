#include "placement/draft.h"

namespace iowatt {

void Draft::add(const Guest& guest, Placement to, std::string reason) {
  Entry& entry = entries_.emplace_back(Entry{Action::move(guest.id, std::move(to)).because(std::move(reason))});
  if (const auto earlier = latest_.find(guest.id); earlier != latest_.end()) {
    entry.replaces = earlier->second;
    book(entries_[earlier->second].move, false);
  }
  latest_[guest.id] = entries_.size() - 1;
  book(entry.move, true);
}

void Draft::take_back_last() {
  const Entry& entry = entries_.back();
  book(entry.move, false);
  latest_.erase(entry.move.guest);
  if (entry.replaces) book(entries_[latest_[entry.move.guest] = *entry.replaces].move, true);
  entries_.pop_back();
}

std::vector<Action> Draft::moves() const {
  std::vector<Action> moves;
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (latest_.at(entries_[i].move.guest) == i) moves.push_back(entries_[i].move);
  }
  return moves;
}

void Draft::book(const Action& move, bool take) {
  const Guest& guest = cluster_.guests[move.guest];
  const Placement& to = move.placement;
  for (std::size_t i = 0; i < to.devices.size(); ++i) {
    const Bytes size = ClusterView::room_needed(cluster_.volumes[guest.volumes[i]], cluster_.devices[to.devices[i]]);
    take ? promised_[to.devices[i]] += size : promised_[to.devices[i]] -= size;
  }
  if (guest.host == to.host) return;
  const double sign = take ? 1 : -1;
  Change& change = changes_[to.host];
  change.demand += sign * guest.demand(*cluster_.hosts[to.host].model);
  change.cores += sign * guest.cores;
  take ? change.memory += guest.memory : change.memory -= guest.memory;
  if (guest.host) changes_[*guest.host].demand -= sign * guest.demand(*cluster_.hosts[*guest.host].model);
}

}  // namespace iowatt

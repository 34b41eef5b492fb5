#include "placement/consolidation/selection.h"

#include <algorithm>
#include <numeric>

#include "learn/linear/least_squares.h"

namespace iowatt::consolidation {
namespace {

/// The R² of a guest's history, regressed on those of the others.
double explained_share(GuestId guest, std::span<const GuestId> all, std::span<const DemandHistory> histories,
                       std::size_t length) {
  const std::span own(histories[guest].samples.data(), length);
  std::vector<double> columns(length, 1);
  for (const GuestId other : all) {
    if (other != guest) std::copy_n(histories[other].samples.begin(), length, std::back_inserter(columns));
  }
  const double mean = std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(length);
  double squares = 0;
  for (const double sample : own) squares += (sample - mean) * (sample - mean);
  return squares > 0 ? 1 - solve_least_squares(columns, own).squared_error / squares : 0;
}

std::optional<GuestId> most_correlated(std::span<const GuestId> candidates, std::span<const DemandHistory> histories) {
  std::size_t length = DemandHistory::capacity;
  for (const GuestId id : candidates) length = std::min(length, histories[id].length);
  // With no more samples than guests, every regression is exact.
  if (length <= candidates.size() || candidates.size() < 2) return std::nullopt;
  std::vector<double> shares;
  for (const GuestId id : candidates) shares.push_back(explained_share(id, candidates, histories, length));
  return candidates[static_cast<std::size_t>(std::ranges::max_element(shares) - shares.begin())];
}

}  // namespace

GuestId select_guest(Selection selection, std::span<const GuestId> candidates, const ClusterView& cluster,
                     std::span<const DemandHistory> histories, Random& random) {
  if (selection == Selection::rs) return candidates[random.below(candidates.size())];
  if (selection == Selection::mu)
    return *std::ranges::min_element(candidates, {}, [&](GuestId id) { return cluster.guests[id].cpu; });
  if (const auto correlated = selection == Selection::mc ? most_correlated(candidates, histories) : std::nullopt)
    return *correlated;
  return *std::ranges::min_element(candidates, {}, [&](GuestId id) { return cluster.guests[id].memory; });
}

}  // namespace iowatt::consolidation

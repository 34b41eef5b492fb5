#pragma once

#include <array>
#include <vector>

namespace iowatt::results {

/// Cores, memory, space on hosts' own drives, and of that, space on SSDs and on HDDs.
using Room = std::array<double, 5>;

/// Hosts that are alike, as a bound on their power sees them.
struct HostKind {
  struct Point {
    double load = 0;
    double watts = 0;

    bool operator==(const Point&) const = default;
  };

  double count = 0;
  Room room{};  ///< Of each.
  /// No host that is on draws less than the straight lines through these, beyond what it draws when off. They start
  /// at no load, and end at the most that it can be given.
  std::vector<Point> curve;
};

/// The least power at which whole hosts offer some room and carry some load, where both may be split among them at
/// will. It is a small integer program, solved by branch and bound on the number of hosts of each kind.
class LeastPower {
public:
  /// Load may also be left undone, at `undone_price` watts for each unit.
  LeastPower(std::vector<HostKind> kinds, double undone_price);

  /// Exact if so many branches suffice, and otherwise less.
  double of(const Room& room, double load, int most_branches) const;
  /// What one more unit of load costs at the least.
  double least_slope() const { return least_slope_; }

private:
  /// A straight piece of the highest convex curve below a kind's.
  struct Segment {
    std::size_t kind = 0;
    bool with_idle = false;  ///< Of the curve that starts from a host that is off.
    double load = 0;
    double slope = 0;
  };
  /// The least and the most hosts of each kind that are on.
  using Counts = std::vector<std::array<double, 2>>;

  void add_segments(std::size_t kind, bool with_idle);
  double bound(const Counts& counts, const Room& room, double load) const;
  double power_for_room(const Counts& counts, std::size_t resource, double needed) const;
  double power_for_load(const Counts& counts, double load, bool with_idle) const;
  double idle(std::size_t kind) const { return kinds_[kind].curve.front().watts; }

  std::vector<HostKind> kinds_;
  double undone_price_;
  double least_slope_;
  std::vector<Segment> segments_;  ///< Flattest first.
  /// For each resource, the kinds that have any, those with most for each idle watt first.
  std::array<std::vector<std::size_t>, std::tuple_size_v<Room>> thriftiest_;
};

}  // namespace iowatt::results

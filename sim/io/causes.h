#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace iowatt::io {

/// What a request's time is put down to. `cause_names` has their names in results.
enum class Cause : std::uint8_t {
  service,
  queue,
  garbage_collection,
  spin_up,
  cap,
  cpu,
  network,
  migration,
  rebuild,
  outage
};
inline constexpr std::array cause_names = {"service", "queue",   "cleaning",  "spin-up", "cap",
                                           "cpu",     "network", "migration", "rebuild", "outage"};

/// Seconds for each cause.
struct ByCause {
  std::array<double, cause_names.size()> seconds{};

  double& operator[](Cause cause) { return seconds[static_cast<std::size_t>(cause)]; }
  double operator[](Cause cause) const { return seconds[static_cast<std::size_t>(cause)]; }
  double total() const;
  /// All but the service.
  double waiting() const { return total() - (*this)[Cause::service]; }
  /// Multiplies all but the service.
  void scale_waiting(double factor);
  /// The first among equals.
  Cause greatest() const;
};

/// On whose behalf a station is used.
struct Owner {
  enum class Kind : std::uint8_t { nobody, volume, guest };

  std::uint32_t id = 0;
  Kind kind = Kind::nobody;
  Cause cause = Cause::queue;  ///< Or `migration` or `rebuild`, which are then the cause of waiting behind it.

  bool operator==(const Owner&) const = default;
};

/// Who has been using a drive, a link or a host's cores, in any one unit. Only the greatest users keep their names.
class Occupancy {
public:
  struct Part {
    Owner owner;
    float work = 0;
    float writing = 0;  ///< The part of the work that writes.
  };

  void add(Owner owner, double work, double writing = 0);
  std::span<const Part> parts() const { return {parts_.data(), size_}; }
  double total(float Part::*amount) const;

private:
  static constexpr std::size_t most_named = 5;

  std::array<Part, most_named + 3> parts_;  ///< With room for a nameless one of each cause.
  std::uint8_t size_ = 0;
  std::uint8_t named_ = 0;
};

/// Where one request spent its time, and who was there. Each of those may be null.
struct LatencyBreakdown {
  ByCause time;
  const Occupancy* drive = nullptr;
  const Occupancy* link = nullptr;
  const Occupancy* cores = nullptr;
};

/// The time by which requests were over a limit, by cause and by owner, in bounded memory.
class Excess {
public:
  struct Blame {
    Cause cause;
    Owner owner;
    double seconds;
  };

  /// Service is to blame only for as much as it is over the limit by itself. The rest of the excess is shared among the
  /// waits by their length, and each wait among those who used that station.
  void add(const LatencyBreakdown& breakdown, double limit_s, double requests = 1);
  void merge(const Excess& other, double weight = 1);

  const ByCause& by_cause() const { return by_cause_; }
  const std::vector<Blame>& blames() const { return blames_; }

private:
  void share_out(Cause cause, double seconds, const Occupancy* users);
  void blame(const Blame& blame);

  ByCause by_cause_;
  std::vector<Blame> blames_;
};

}  // namespace iowatt::io

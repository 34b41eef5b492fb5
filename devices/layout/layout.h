#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/request.h"
#include "devices/layout/indexes.h"

namespace iowatt {

/// Which drives hold each stripe. Stripes fall into groups, as Ceph's objects fall into placement groups, and the
/// stripes of a group share their drives. A group's members are its data chunks, and then its parity or its copies.
class StripeTable {
public:
  struct Member {
    std::uint32_t target = 0;  ///< Among Layout::targets.
    bool valid = true;         ///< False while the drive lacks the data.
  };

  /// RAID: each run of `width` targets is a set, in which the members move on by one drive from row to row.
  static StripeTable rotating(std::uint32_t targets, std::uint32_t width);
  /// A pool, whose targets are listed node by node: the members of a group lie on neighbouring nodes.
  static StripeTable spread(std::uint32_t nodes, std::uint32_t drives_per_node, std::uint32_t width);

  std::uint32_t width() const { return width_; }
  std::size_t groups() const { return members_.size() / width_; }
  std::span<const Member> group(std::size_t number) const { return {&members_[number * width_], width_}; }
  void set(std::size_t group, std::uint32_t place, Member member);

  /// No two tables or states of a table have the same.
  std::uint64_t edition() const { return edition_; }

private:
  explicit StripeTable(std::uint32_t width);

  std::uint32_t width_;
  std::uint64_t edition_;
  std::vector<Member> members_;
};

/// Where the bytes of a volume lie. RAID sets and pools are all stripes of `data` chunks with some redundancy;
/// replicas are the case of one chunk.
struct Layout {
  struct Target {
    DriveIndex drive = 0;
    std::uint64_t base = 0;  ///< Where the volume's part starts on it.
  };
  static constexpr std::uint64_t whole_volume = std::uint64_t{1} << 61;

  std::vector<Target> targets;
  std::shared_ptr<const StripeTable> table;  ///< Null for a single drive.
  std::uint32_t data = 1;
  std::uint64_t unit = whole_volume;     ///< Bytes on one member before the next member's.
  std::uint64_t rows = 1;                ///< Units that each member has of a stripe.
  std::optional<std::uint64_t> salt;     ///< Stripes are hashed to groups. Otherwise they go round them.
  std::uint64_t slots = 1;               ///< With a salt: the stripes that a target has room for.
  Duration latency;                      ///< Of a store's software, once for a request. Its CPU time is part of that.
  double node_cpu_s = 0;                 ///< What an operation on a drive costs its node.
  std::optional<Site> memory;            ///< In place of targets: writes go to this host's memory.
  std::shared_ptr<const Layout> mirror;  ///< Takes all writes too, and the reads that this one cannot serve.

  template <class Visit>
  void each_drive(const Visit& visit) const {
    for (const Target& target : targets) visit(target.drive);
    if (mirror) mirror->each_drive(visit);
  }
  /// One drive, and nothing else to it.
  bool plain() const { return targets.size() == 1 && !table && !mirror; }
  /// The volume has lost its storage.
  bool empty() const { return targets.empty() && !memory; }
  std::uint64_t stripe_bytes() const { return data * unit * rows; }
};

/// What a layout needs to know of a drive.
struct DriveSlot {
  Site site = 0;
  bool on = false;
};

/// One piece of the work that a request makes. Sub-requests of one stage run at once, and a stage waits for the one
/// before.
struct SubRequest {
  enum class Kind : std::uint8_t {
    hop,    ///< A message of `size` bytes, which may be 0, from one site to another.
    work,   ///< The software of the node `to`: `delay`, after a wait for a core that then works for `cpu_s`.
    drive,  ///< An operation on `drive`.
  };
  static constexpr std::uint8_t stages = 9;  ///< That one layout can need.

  Kind kind = Kind::drive;
  std::uint8_t stage = 0;
  Op op = Op::read;
  Site from = 0;
  Site to = 0;
  DriveIndex drive = 0;
  std::uint32_t size = 0;
  std::uint64_t offset = 0;
  Duration delay;
  double cpu_s = 0;
};

/// How long a request takes to fail when its data is out of reach.
inline constexpr Duration failure_delay = 1_ms;

/// Adds the sub-requests of a request that `client` makes, with their stages counted from `first_stage`, in no order.
/// False when too few members of a stripe work.
bool add_sub_requests(const Layout& layout, const Request& request, Site client, std::span<const DriveSlot> drives,
                      std::uint8_t first_stage, std::vector<SubRequest>& sub_requests);

}  // namespace iowatt

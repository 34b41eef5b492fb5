#include "devices/layout/layout.h"

#include <algorithm>

#include "core/random.h"

namespace iowatt {
namespace {

/// A request goes to the node of a stripe's first working member, which reads and writes the others, and answers.
enum Stage : std::uint8_t {
  to_primary,
  in_software,
  asking_members,
  reading,
  from_members,
  to_members,
  writing,
  acknowledging,
  to_client
};
static_assert(to_client + 1 == SubRequest::stages);

/// Bytes of a member's share of a stripe.
struct Stretch {
  std::uint64_t from = 0;
  std::uint64_t to = 0;

  std::uint64_t size() const { return to - from; }
};

/// The part of a request that lies in one stripe.
class StripeAccess {
public:
  StripeAccess(const Layout& layout, const Request& piece, std::span<const DriveSlot> drives, std::uint8_t first_stage,
               std::vector<SubRequest>& sub_requests)
      : layout_(layout),
        piece_(piece),
        drives_(drives),
        first_stage_(first_stage),
        sub_requests_(sub_requests),
        stripe_(piece.offset / layout.stripe_bytes()),
        hash_(layout.salt ? Random::mix(*layout.salt + stripe_) : stripe_),
        members_(layout.table ? layout.table->group(hash_ % layout.table->groups()) : std::span(&only_member, 1)),
        width_(static_cast<std::uint32_t>(members_.size())) {}

  bool add_sub_requests(Site client) {
    std::uint32_t working = 0;
    for (std::uint32_t place = width_; place-- > 0;) {
      if (!works(place)) continue;
      ++working;
      primary_ = drives_[target(place).drive].site;
    }
    if (working < layout_.data) return false;
    survey();
    const bool read = piece_.op == Op::read;
    hop(to_primary, client, primary_, piece_.op == Op::write ? piece_.size : 0);
    if (layout_.latency > Duration())
      sub_requests_.push_back(
          {.kind = SubRequest::Kind::work, .stage = stage(in_software), .to = primary_, .delay = layout_.latency});
    if (read) {
      touched_missing_ ? read_enough_to_decode() : read_touched();
    } else {
      if (piece_.op == Op::write && working > layout_.data - (data_missing_ ? 1 : 0)) read_for_parity();
      write();
    }
    hop(to_client, primary_, client, read ? piece_.size : 0);
    return true;
  }

private:
  static constexpr StripeTable::Member only_member{};

  std::uint8_t stage(Stage own) const { return static_cast<std::uint8_t>(first_stage_ + own); }
  const Layout::Target& target(std::uint32_t place) const { return layout_.targets[members_[place].target]; }
  bool works(std::uint32_t place) const { return members_[place].valid && drives_[target(place).drive].on; }

  /// What the piece covers of a data member.
  Stretch touched(std::uint32_t place) const {
    const std::uint64_t row = layout_.data * layout_.unit;
    const auto on_member = [&](std::uint64_t position) {
      const std::uint64_t before = place * layout_.unit;
      return position / row * layout_.unit + std::clamp(position % row, before, before + layout_.unit) - before;
    };
    const std::uint64_t start = piece_.offset % layout_.stripe_bytes();
    return {on_member(start), on_member(start + piece_.size)};
  }

  /// A request of no bytes, such as a flush, goes to the first data member.
  bool is_touched(std::uint32_t place) const { return piece_.size == 0 ? place == 0 : touched(place).size() > 0; }

  void survey() {
    span_ = {~std::uint64_t{0}, 0};
    for (std::uint32_t place = 0; place < layout_.data; ++place) {
      data_missing_ |= !works(place);
      if (!is_touched(place)) continue;
      ++touched_;
      touched_missing_ |= !works(place);
      span_ = {std::min(span_.from, touched(place).from), std::max(span_.to, touched(place).to)};
    }
  }

  void read_touched() {
    for (std::uint32_t place = 0; place < layout_.data; ++place) {
      if (is_touched(place)) access(Op::read, place, touched(place));
    }
  }

  void read_enough_to_decode() {
    for (std::uint32_t place = 0, left = layout_.data; left > 0; ++place) {
      if (!works(place)) continue;
      access(Op::read, place, span_);
      --left;
    }
  }

  /// New parity comes from the old data and the old parity (read-modify-write), or from the data that is not written.
  void read_for_parity() {
    const std::uint64_t unwritten = layout_.data * span_.size() - piece_.size;
    const std::uint64_t old_bytes = piece_.size + (width_ - layout_.data) * span_.size();
    if (unwritten == 0) return;
    if (touched_missing_) return read_enough_to_decode();
    if (data_missing_ || touched_ == 1 || old_bytes <= unwritten) {
      read_touched();
      for (std::uint32_t place = layout_.data; place < width_; ++place) access(Op::read, place, span_);
      return;
    }
    for (std::uint32_t place = 0; place < layout_.data; ++place) {
      const Stretch written = is_touched(place) ? touched(place) : Stretch{span_.to, span_.to};
      for (const Stretch rest : {Stretch{span_.from, written.from}, Stretch{written.to, span_.to}}) {
        if (rest.size() > 0) access(Op::read, place, rest);
      }
    }
  }

  void write() {
    for (std::uint32_t place = 0; place < width_; ++place) {
      if (place >= layout_.data) {
        access(piece_.op, place, span_);
      } else if (is_touched(place)) {
        access(piece_.op, place, touched(place));
      }
    }
  }

  /// Where the member's share of the stripe starts, within the volume's part of its drive.
  std::uint64_t share_start(std::uint32_t place) const {
    const std::uint64_t slot = layout_.salt ? (Random::mix(hash_ + place + 1) >> 20) % layout_.slots
                                            : stripe_ / (layout_.targets.size() / width_);
    return slot * layout_.unit * layout_.rows;
  }

  void access(Op op, std::uint32_t place, Stretch stretch) {
    if (!works(place)) return;
    const DriveIndex drive = target(place).drive;
    const Site site = drives_[drive].site;
    const auto size = static_cast<std::uint32_t>(stretch.size());
    const bool read = op == Op::read;
    const Stage before = read ? asking_members : to_members;
    hop(before, primary_, site, op == Op::write ? size : 0);
    if (layout_.node_cpu_s > 0) work_on_node(before, site);
    sub_requests_.push_back({.stage = stage(read ? reading : writing),
                             .op = op,
                             .drive = drive,
                             .size = size,
                             .offset = target(place).base + share_start(place) + stretch.from});
    hop(read ? from_members : acknowledging, site, primary_, read ? size : 0);
  }

  /// The store's latency was measured with its CPU work, so that work delays a request only where it takes longer. A
  /// write that had to read first waits for two rounds of it.
  void work_on_node(Stage own, Site site) {
    has_read_ |= own == asking_members;
    const Duration each = from_seconds(layout_.node_cpu_s);
    const Duration so_far = own == to_members && has_read_ ? each * 2 : each;
    sub_requests_.push_back({.kind = SubRequest::Kind::work,
                             .stage = stage(own),
                             .to = site,
                             .delay = std::clamp(so_far - layout_.latency, Duration(), each),
                             .cpu_s = layout_.node_cpu_s});
  }

  void hop(Stage own, Site from, Site to, std::uint32_t size) {
    if (from != to)
      sub_requests_.push_back(
          {.kind = SubRequest::Kind::hop, .stage = stage(own), .from = from, .to = to, .size = size});
  }

  const Layout& layout_;
  const Request& piece_;
  std::span<const DriveSlot> drives_;
  std::uint8_t first_stage_;
  std::vector<SubRequest>& sub_requests_;
  std::uint64_t stripe_;
  std::uint64_t hash_;
  std::span<const StripeTable::Member> members_;
  std::uint32_t width_;
  Site primary_ = 0;
  Stretch span_;  ///< From the first byte that any data member has of the piece to the last.
  std::uint32_t touched_ = 0;
  bool touched_missing_ = false;
  bool data_missing_ = false;
  bool has_read_ = false;
};

bool add_own_sub_requests(const Layout& layout, const Request& request, Site client, std::span<const DriveSlot> drives,
                          std::uint8_t first_stage, std::vector<SubRequest>& sub_requests) {
  if (layout.memory) {
    sub_requests.push_back({.kind = SubRequest::Kind::hop,
                            .stage = first_stage,
                            .from = client,
                            .to = *layout.memory,
                            .size = request.size});
    return true;
  }
  if (layout.targets.empty()) return false;
  Request piece = request;
  std::uint64_t left = request.size;
  do {
    piece.size =
        static_cast<std::uint32_t>(std::min(left, layout.stripe_bytes() - piece.offset % layout.stripe_bytes()));
    if (!StripeAccess(layout, piece, drives, first_stage, sub_requests).add_sub_requests(client)) return false;
    piece.offset += piece.size;
    left -= piece.size;
  } while (left > 0);
  return true;
}

}  // namespace

bool add_sub_requests(const Layout& layout, const Request& request, Site client, std::span<const DriveSlot> drives,
                      std::uint8_t first_stage, std::vector<SubRequest>& sub_requests) {
  const std::size_t before = sub_requests.size();
  const bool reached = add_own_sub_requests(layout, request, client, drives, first_stage, sub_requests);
  if (!reached) sub_requests.resize(before);
  if (!layout.mirror || (reached && request.op == Op::read)) return reached;
  return add_sub_requests(*layout.mirror, request, client, drives, first_stage, sub_requests) || reached;
}

}  // namespace iowatt

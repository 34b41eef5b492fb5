#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/random.h"
#include "devices/ssd/page_table.h"

namespace iowatt::ssd {

/// The unit of mapping. A flash page holds one or more.
inline constexpr std::uint64_t map_page_bytes = 4096;

enum class Cleaning : std::uint8_t { greedy, fifo, cost_benefit };
enum class WearState : std::uint8_t { fresh, transition, steady };

const char* name_of(WearState state);

/// The share of a victim's pages that are still valid under FIFO garbage collection and uniform random writes, where
/// `alpha` is physical over valid pages: the u below 1 that solves u = exp(-alpha (1 - u)).
double fifo_valid_share(double alpha);

struct FlashLayout {
  std::uint64_t logical_pages = 0;
  std::uint32_t block_pages = 0;  ///< Of a superblock: an erase block on every plane of every die.
  double over_provisioning = 0;
  Cleaning cleaning = Cleaning::greedy;
  std::uint32_t wear_gap = 0;
  WearState state = WearState::fresh;
  double fill = 1;

  double physical_pages() const { return static_cast<double>(logical_pages) * (1 + over_provisioning); }
  /// The pages that hold data at the start. In transition, those that 1.6 capacities of random writes have reached.
  double starting_pages() const {
    const double share = state == WearState::fresh ? 0 : state == WearState::transition ? 0.8 : 1;
    return static_cast<double>(logical_pages) * fill * share;
  }
};

/// The translation layer: which block holds each logical page, and the garbage collection that keeps blocks free. It
/// knows no time.
///
/// Two things keep it small and quick. Pages that hold data from before the run are counted by block, anonymously, and
/// the first write to one takes a page from a block chosen in proportion. And a page maps to its *cohort*, the pages
/// written at about the same time, which garbage collection moves as one: so there is no reverse map, and a move costs
/// nothing per page. A block that garbage collection fills may therefore be over or under its size by a cohort, a
/// sixteenth at most.
class FlashMap {
public:
  FlashMap(const FlashLayout& layout, Random random);

  void write(std::uint64_t page, std::uint64_t count) {
    if (count > cohort_room_) [[unlikely]]
      return write_across_cohorts(page, count);
    append(page, static_cast<std::uint32_t>(count));
  }
  void trim(std::uint64_t page, std::uint64_t count);

  /// Whether fewer than `share` of the spare blocks are free beyond those that writing needs.
  bool short_of_free(double share) const;
  /// Cleans one victim.
  void clean();

  std::uint64_t pages_moved() const { return pages_moved_; }
  std::uint64_t pages_freed() const { return pages_freed_; }
  std::uint32_t most_erases() const { return most_erases_; }
  WearState state() const { return state_; }

  /// The block of a page that was written in this run and not trimmed since.
  std::optional<std::uint32_t> block_of(std::uint64_t page);
  struct BlockCensus {
    std::uint32_t written, valid, anonymous, erases;
  };
  std::vector<BlockCensus> census();

private:
  static constexpr std::uint32_t none = ~std::uint32_t{0};
  static constexpr std::uint32_t untouched = 0;  ///< Entries of the table; any other is a cohort.
  static constexpr std::uint32_t trimmed = 1;
  static constexpr std::size_t reserve_blocks = 3;

  struct Block {
    std::uint32_t written = 0;
    std::uint32_t valid = 0;  ///< With the anonymous ones.
    std::uint32_t anonymous = 0;
    std::uint32_t first_cohort = none;
    std::uint32_t erases = 0;
    std::uint32_t closed_at = 0;  ///< By the count of blocks closed; 0 while free or open.
  };
  struct Cohort {
    std::uint32_t valid = 0;
    std::uint32_t block = 0;
    std::uint32_t next = none;
  };
  /// A write that the table does not show yet. They are applied in batches, so that their cache misses overlap.
  struct Update {
    std::uint64_t page;
    std::uint32_t count;
    std::uint32_t cohort;
  };

  void append(std::uint64_t page, std::uint32_t count) {
    cohort_room_ -= count;
    updates_[update_count_++] = {page, count, host_cohort_};
    if (update_count_ == updates_.size()) apply_updates();
  }
  void write_across_cohorts(std::uint64_t page, std::uint64_t count);
  void apply_updates();
  void replace(std::uint32_t& entry, std::uint32_t value);
  void precondition();
  void start_cohort();
  void open_host_block();
  std::uint32_t take_free_block(bool most_worn);
  void settle_anonymous();
  std::uint32_t choose_victim() const;
  void level_wear();
  void reclaim(std::uint32_t victim);
  Block& cleaning_block();
  void count_moved(std::uint32_t pages);
  void update_state();

  std::uint32_t cohort_room_ = 0;
  std::uint32_t host_cohort_ = none;
  std::size_t update_count_ = 0;
  std::uint64_t pages_moved_ = 0;
  std::uint64_t pages_freed_ = 0;
  std::array<Update, 32> updates_{};

  FlashLayout layout_;
  Random random_;
  PageTable table_;
  std::vector<Block> blocks_;
  std::vector<std::uint32_t> free_blocks_;
  std::vector<Cohort> cohorts_ = std::vector<Cohort>(trimmed + 1);
  std::uint32_t spare_cohort_ = none;  ///< The head of a list of unused ones.
  std::uint32_t host_block_ = none;
  std::uint32_t cleaning_block_ = none;
  std::int64_t cleaning_room_ = 0;  ///< Carries one block's excess over to the next.
  std::uint32_t blocks_closed_ = 0;
  std::uint32_t most_erases_ = 0;

  std::uint64_t anonymous_pages_ = 0;
  std::uint64_t untouched_pages_;
  std::uint64_t first_touches_ = 0;  ///< Not yet taken from the anonymous counts.

  WearState state_;
  std::uint32_t window_blocks_ = 0;
  std::uint64_t moved_before_window_ = 0;
  double last_amplification_ = 0;
};

}  // namespace iowatt::ssd

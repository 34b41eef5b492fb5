#include "devices/ssd/flash_map.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/error.h"

namespace iowatt::ssd {

const char* name_of(WearState state) {
  return state == WearState::fresh ? "fresh" : state == WearState::transition ? "transition" : "steady";
}

double fifo_valid_share(double alpha) {
  // Newton's method from 0 rises to the lower root, as the function is concave.
  double u = 0;
  for (int i = 0; i < 60; ++i) {
    const double image = std::exp(-alpha * (1 - u));
    const double step = (image - u) / (1 - alpha * image);
    u += step;
    if (step < 1e-12) break;
  }
  return u;
}

FlashMap::FlashMap(const FlashLayout& layout, Random random)
    : layout_(layout), random_(random), untouched_pages_(layout.logical_pages), state_(layout.state) {
  const auto usable = static_cast<std::uint32_t>(std::lround(layout.physical_pages() / layout.block_pages));
  blocks_.resize(usable + reserve_blocks);
  if (layout.state != WearState::fresh) precondition();
  for (std::uint32_t block = blocks_closed_; block < blocks_.size(); ++block) free_blocks_.push_back(block);
}

/// Long uniform random writing leaves a block of age a, from 0 to 1, with the share u^a of its pages valid.
void FlashMap::precondition() {
  const std::size_t used = blocks_.size() - (reserve_blocks - 1);
  const double pages = layout_.starting_pages();
  const double u = fifo_valid_share(static_cast<double>(used) * layout_.block_pages / pages);
  const double decay = std::pow(std::max(u, 1e-300), 1 / static_cast<double>(used));
  double valid = pages * (1 - decay) / (1 - u);
  double sum = 0;
  for (std::size_t age = 0; age < used; ++age, valid *= decay) {
    sum += valid;
    const auto count = static_cast<std::uint32_t>(
        std::min<std::uint64_t>(static_cast<std::uint64_t>(std::llround(sum)) - anonymous_pages_, layout_.block_pages));
    blocks_[age] = {.written = layout_.block_pages,
                    .valid = count,
                    .anonymous = count,
                    .closed_at = static_cast<std::uint32_t>(used - age)};
    anonymous_pages_ += count;
  }
  blocks_closed_ = static_cast<std::uint32_t>(used);
}

void FlashMap::write_across_cohorts(std::uint64_t page, std::uint64_t count) {
  while (count > 0) {
    if (cohort_room_ == 0) start_cohort();
    const auto part = static_cast<std::uint32_t>(std::min<std::uint64_t>(count, cohort_room_));
    append(page, part);
    page += part;
    count -= part;
  }
}

void FlashMap::replace(std::uint32_t& entry, std::uint32_t value) {
  first_touches_ += entry == untouched;
  if (entry > trimmed) {
    Cohort& cohort = cohorts_[entry];
    --cohort.valid;
    --blocks_[cohort.block].valid;
  }
  entry = value;
}

void FlashMap::apply_updates() {
  const std::span<const Update> updates(updates_.data(), std::exchange(update_count_, 0));
  for (const Update& update : updates) {
    table_.prefetch(update.page);
    table_.prefetch(update.page + update.count - 1);
  }
  for (const Update& update : updates) {
    __builtin_prefetch(table_.find(update.page));
    __builtin_prefetch(table_.find(update.page + update.count - 1));
  }
  for (const Update& update : updates) {
    Cohort& cohort = cohorts_[update.cohort];
    cohort.valid += update.count;
    blocks_[cohort.block].valid += update.count;
    for (std::uint64_t page = update.page, end = page + update.count; page < end;) {
      PageTable::Leaf& leaf = table_.leaf_of(page);
      do {
        replace(leaf.entries[page % PageTable::leaf_pages], update.cohort);
      } while (++page < end && page % PageTable::leaf_pages != 0);
    }
  }
}

void FlashMap::trim(std::uint64_t page, std::uint64_t count) {
  apply_updates();
  for (const std::uint64_t end = page + count; page < end;) {
    const std::uint64_t leaf_end = std::min(end, (page / PageTable::leaf_pages + 1) * PageTable::leaf_pages);
    // With no data from before the run, an untouched page is as good as trimmed.
    if (PageTable::Leaf* leaf = anonymous_pages_ > 0 ? &table_.leaf_of(page) : table_.find(page)) {
      for (; page < leaf_end; ++page) replace(leaf->entries[page % PageTable::leaf_pages], trimmed);
    }
    page = leaf_end;
  }
}

void FlashMap::start_cohort() {
  if (host_block_ == none || blocks_[host_block_].written == layout_.block_pages) open_host_block();
  if (spare_cohort_ == none) {
    spare_cohort_ = static_cast<std::uint32_t>(cohorts_.size());
    cohorts_.emplace_back();
  }
  Block& block = blocks_[host_block_];
  host_cohort_ = std::exchange(spare_cohort_, cohorts_[spare_cohort_].next);
  cohorts_[host_cohort_] = {.block = host_block_, .next = std::exchange(block.first_cohort, host_cohort_)};
  cohort_room_ = std::min(std::max(layout_.block_pages / 16, 1U), layout_.block_pages - block.written);
  block.written += cohort_room_;
}

void FlashMap::open_host_block() {
  if (host_block_ != none) blocks_[host_block_].closed_at = ++blocks_closed_;
  if (free_blocks_.size() < reserve_blocks) {
    if (state_ == WearState::fresh) state_ = WearState::transition;
    level_wear();
    for (std::size_t victims = 0; free_blocks_.size() < reserve_blocks; ++victims) {
      if (victims > 4 * blocks_.size()) throw RunError("an SSD's cleaning frees nothing: raise its over_provisioning");
      clean();
    }
  }
  host_block_ = take_free_block(false);
  update_state();
}

/// New data is likely to be replaced soon, so it goes to the least worn block; what survived garbage collection, to the
/// most.
std::uint32_t FlashMap::take_free_block(bool most_worn) {
  const auto chosen = std::min_element(free_blocks_.begin(), free_blocks_.end(), [&](std::uint32_t a, std::uint32_t b) {
    return most_worn ? blocks_[a].erases > blocks_[b].erases : blocks_[a].erases < blocks_[b].erases;
  });
  const std::uint32_t block = std::exchange(*chosen, free_blocks_.back());
  free_blocks_.pop_back();
  return block;
}

bool FlashMap::short_of_free(double share) const {
  const double spare = static_cast<double>(layout_.logical_pages) * layout_.over_provisioning / layout_.block_pages;
  return static_cast<double>(free_blocks_.size()) < static_cast<double>(reserve_blocks - 1) + share * spare;
}

void FlashMap::clean() {
  apply_updates();
  settle_anonymous();
  reclaim(choose_victim());
}

/// Takes the pages first touched since the last time out of the blocks' anonymous counts, by systematic sampling.
void FlashMap::settle_anonymous() {
  if (first_touches_ == 0 || anonymous_pages_ == 0) return;
  const double share = static_cast<double>(first_touches_) / static_cast<double>(untouched_pages_);
  untouched_pages_ -= std::exchange(first_touches_, 0);
  double owed = random_.uniform();
  for (Block& block : blocks_) {
    owed += share * block.anonymous;
    const std::uint32_t taken = std::min(static_cast<std::uint32_t>(owed), block.anonymous);
    owed -= taken;
    block.anonymous -= taken;
    block.valid -= taken;
    anonymous_pages_ -= taken;
  }
}

std::uint32_t FlashMap::choose_victim() const {
  std::uint32_t victim = none;
  double best = -1;
  for (std::uint32_t index = 0; index < blocks_.size(); ++index) {
    const Block& block = blocks_[index];
    if (block.closed_at == 0) continue;
    const double age = blocks_closed_ - block.closed_at + 1;
    const double invalid = block.written - block.valid;
    // Cost-benefit is Rosenblum and Ousterhout's: the space gained times its age, over the pages read and written.
    const double score = layout_.cleaning == Cleaning::fifo     ? age
                         : layout_.cleaning == Cleaning::greedy ? invalid / block.written
                                                                : age * invalid / (block.written + block.valid);
    if (score > best || (score == best && block.closed_at < blocks_[victim].closed_at)) {
      best = score;
      victim = index;
    }
  }
  return victim;
}

/// Moves the data off the least worn block, once it lags too far behind the most worn.
void FlashMap::level_wear() {
  if (layout_.wear_gap == 0 || most_erases_ <= layout_.wear_gap) return;
  std::uint32_t coldest = none;
  for (std::uint32_t index = 0; index < blocks_.size(); ++index) {
    if (blocks_[index].closed_at == 0) continue;
    if (coldest == none || blocks_[index].erases < blocks_[coldest].erases) coldest = index;
  }
  if (most_erases_ - blocks_[coldest].erases <= layout_.wear_gap) return;
  apply_updates();
  reclaim(coldest);
}

void FlashMap::reclaim(std::uint32_t victim) {
  const Block old = std::exchange(blocks_[victim], {.erases = blocks_[victim].erases + 1});
  most_erases_ = std::max(most_erases_, old.erases + 1);
  pages_moved_ += old.valid;
  pages_freed_ += old.written - old.valid;
  free_blocks_.push_back(victim);
  for (std::uint32_t index = old.first_cohort, next = none; index != none; index = next) {
    Cohort& cohort = cohorts_[index];
    next = cohort.next;
    if (cohort.valid == 0) {
      cohort.next = std::exchange(spare_cohort_, index);
      continue;
    }
    cohort.next = std::exchange(cleaning_block().first_cohort, index);
    cohort.block = cleaning_block_;
    count_moved(cohort.valid);
  }
  for (std::uint32_t left = old.anonymous; left > 0;) {
    Block& block = cleaning_block();
    const auto part = static_cast<std::uint32_t>(std::min<std::int64_t>(left, cleaning_room_));
    block.anonymous += part;
    left -= part;
    count_moved(part);
  }
}

FlashMap::Block& FlashMap::cleaning_block() {
  if (cleaning_block_ == none) {
    cleaning_block_ = take_free_block(true);
    cleaning_room_ += layout_.block_pages;
  }
  return blocks_[cleaning_block_];
}

void FlashMap::count_moved(std::uint32_t pages) {
  Block& block = blocks_[cleaning_block_];
  block.written += pages;
  block.valid += pages;
  cleaning_room_ -= pages;
  if (cleaning_room_ > 0) return;
  block.closed_at = ++blocks_closed_;
  cleaning_block_ = none;
}

/// Steady is a write amplification within 5% of that of the half capacity written before; it ends at 25%.
void FlashMap::update_state() {
  if (state_ == WearState::fresh || ++window_blocks_ < blocks_.size() / 2) return;
  const double written = static_cast<double>(std::exchange(window_blocks_, 0)) * layout_.block_pages;
  const double amplification =
      1 + static_cast<double>(pages_moved_ - std::exchange(moved_before_window_, pages_moved_)) / written;
  const double before = std::exchange(last_amplification_, amplification);
  if (before == 0) return;
  const double change = std::abs(amplification / before - 1);
  if (change < 0.05) state_ = WearState::steady;
  if (change > 0.25) state_ = WearState::transition;
}

std::optional<std::uint32_t> FlashMap::block_of(std::uint64_t page) {
  apply_updates();
  const PageTable::Leaf* leaf = table_.find(page);
  const std::uint32_t entry = leaf != nullptr ? leaf->entries[page % PageTable::leaf_pages] : untouched;
  return entry > trimmed ? std::optional(cohorts_[entry].block) : std::nullopt;
}

std::vector<FlashMap::BlockCensus> FlashMap::census() {
  apply_updates();
  settle_anonymous();
  std::vector<BlockCensus> all;
  for (const Block& block : blocks_) all.push_back({block.written, block.valid, block.anonymous, block.erases});
  return all;
}

}  // namespace iowatt::ssd

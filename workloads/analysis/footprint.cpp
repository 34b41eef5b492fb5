#include "workloads/analysis/footprint.h"

#include <bit>

#include "core/random.h"

namespace iowatt::analysis {

TouchedBlocks::Bitmap* TouchedBlocks::add_region(std::uint64_t region) {
  if ((Random::mix(region) & sample_mask_) != 0) return nullptr;
  slot_of(region) = {region, regions_.size()};
  regions_.push_back(region);
  bitmaps_.emplace_back();
  if (3 * regions_.size() > slots_.size()) index_regions();
  return &bitmaps_.back();
}

void TouchedBlocks::index_regions() {
  slots_.assign(std::bit_ceil(4 * regions_.size() + 4), {});
  shift_ = 64 - std::countr_zero(slots_.size());
  for (std::size_t i = 0; i < regions_.size(); ++i) slot_of(regions_[i]) = {regions_[i], i};
}

void TouchedBlocks::limit(std::size_t regions) {
  while (regions_.size() > regions) {
    sample_mask_ = 2 * sample_mask_ + 1;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < regions_.size(); ++i) {
      if ((Random::mix(regions_[i]) & sample_mask_) != 0) continue;
      regions_[kept] = regions_[i];
      bitmaps_[kept++] = bitmaps_[i];
    }
    regions_.resize(kept);
    bitmaps_.resize(kept);
    index_regions();
  }
}

Bytes TouchedBlocks::bytes() const {
  std::uint64_t blocks = 0;
  for (const Bitmap& bitmap : bitmaps_) {
    for (const std::uint64_t word : bitmap) blocks += static_cast<std::uint64_t>(std::popcount(word));
  }
  return Bytes(blocks * block_bytes * (sample_mask_ + 1));
}

}  // namespace iowatt::analysis

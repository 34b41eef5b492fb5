#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/units.h"

namespace iowatt::analysis {

/// Counts the distinct 4 KiB blocks that are touched, in bounded memory. It keeps a bitmap for each 16 MiB region;
/// past a limit of regions it keeps a sample of them, and the count is an estimate.
class TouchedBlocks {
public:
  void add(std::uint64_t offset, std::uint32_t size) {
    if (size == 0) return;
    const std::uint64_t last = (offset + size - 1) / block_bytes;
    for (std::uint64_t block = offset / block_bytes; block <= last; block = (block | 63) + 1) {
      const std::uint64_t bits =
          ~std::uint64_t{0} << (block % 64) & ~std::uint64_t{0} >> (last < (block | 63) ? 63 - last % 64 : 0);
      if (Bitmap* bitmap = bitmap_of(block / region_blocks + 1)) (*bitmap)[block % region_blocks / 64] |= bits;
    }
  }

  /// Halves the sample until it has at most `regions`.
  void limit(std::size_t regions);

  Bytes bytes() const;
  bool exact() const { return sample_mask_ == 0; }

private:
  static constexpr std::uint64_t block_bytes = 4096;
  static constexpr std::uint64_t region_blocks = 4096;
  using Bitmap = std::array<std::uint64_t, region_blocks / 64>;

  struct Slot {
    std::uint64_t region = 0;  ///< From 1; 0 is a free slot.
    std::size_t bitmap = 0;
  };

  Slot& slot_of(std::uint64_t region) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = region * 0x9e3779b97f4a7c15 >> shift_;
    while (slots_[at].region != region && slots_[at].region != 0) at = (at + 1) & mask;
    return slots_[at];
  }

  Bitmap* bitmap_of(std::uint64_t region) {
    const Slot& slot = slot_of(region);
    return slot.region != 0 ? &bitmaps_[slot.bitmap] : add_region(region);
  }

  /// Null for a region outside the sample.
  Bitmap* add_region(std::uint64_t region);
  void index_regions();

  std::vector<Slot> slots_ = std::vector<Slot>(4);
  int shift_ = 62;
  std::vector<std::uint64_t> regions_;
  std::vector<Bitmap> bitmaps_;
  std::uint64_t sample_mask_ = 0;  ///< A region is kept when its hash has none of these bits.
};

}  // namespace iowatt::analysis

#pragma once

#include <cstdint>

#include "core/random.h"
#include "workloads/generator/job.h"

namespace iowatt::generator {

/// Draws slots from [0, count) by an AddressLaw, independently, in constant time and memory.
class SlotPicker {
public:
  SlotPicker() = default;
  /// `law` must outlive it.
  SlotPicker(const AddressLaw& law, std::uint64_t count);

  std::uint64_t pick(Random& random) const { return law_ == nullptr ? random.below(count_) : pick_skewed(random); }

private:
  std::uint64_t pick_skewed(Random& random) const;
  std::uint64_t zipf_rank(Random& random) const;
  std::uint64_t zoned_slot(Random& random) const;

  const AddressLaw* law_ = nullptr;  ///< Null when uniform.
  std::uint64_t count_ = 1;
  std::uint64_t stride_ = 1;  ///< Coprime with the count: it scatters the ranks over the slots.
  double area_low_ = 0;
  double area_high_ = 0;
};

}  // namespace iowatt::generator

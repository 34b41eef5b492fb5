#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace iowatt {

/// Numbers names from 0, in the order that they are added. It keeps them side by side, so that looking up a hundred
/// thousand in no order stays within the processor's caches, which std::unordered_map's nodes do not.
class NameIndex {
public:
  std::size_t size() const { return ends_.size() - 1; }
  std::string_view name(std::size_t number) const {
    return {text_.data() + ends_[number], ends_[number + 1] - ends_[number]};
  }

  std::optional<std::uint32_t> find(std::string_view wanted) const {
    const std::size_t hash = std::hash<std::string_view>()(wanted);
    for (std::size_t at = hash & (slots_.size() - 1); slots_[at].filled != 0; at = (at + 1) & (slots_.size() - 1)) {
      if (slots_[at].mark == mark_of(hash) && name(slots_[at].number) == wanted)
        return std::uint32_t{slots_[at].number};
    }
    return std::nullopt;
  }

  /// The name must be new, and there may be 16 million at most.
  std::uint32_t add(std::string_view added) {
    text_ += added;
    ends_.push_back(static_cast<std::uint32_t>(text_.size()));
    const bool grows = 2 * size() > slots_.size();
    if (grows) slots_.assign(2 * slots_.size(), {});
    for (std::size_t number = grows ? 0 : size() - 1; number < size(); ++number) enter(number);
    return static_cast<std::uint32_t>(size() - 1);
  }

private:
  struct Slot {
    std::uint32_t number : 24 = 0;
    std::uint32_t mark : 7 = 0;  ///< Some bits of the hash, which spare most comparisons of text.
    std::uint32_t filled : 1 = 0;
  };

  static std::uint32_t mark_of(std::size_t hash) { return static_cast<std::uint32_t>(hash >> 25) & 0x7f; }

  void enter(std::size_t number) {
    const std::size_t hash = std::hash<std::string_view>()(name(number));
    std::size_t at = hash & (slots_.size() - 1);
    while (slots_[at].filled != 0) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = {static_cast<std::uint32_t>(number) & 0xff'ffff, mark_of(hash) & 0x7f, 1};
  }

  std::string text_;
  std::vector<std::uint32_t> ends_ = {0};
  std::vector<Slot> slots_ = std::vector<Slot>(16);
};

}  // namespace iowatt

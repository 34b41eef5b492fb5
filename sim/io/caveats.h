#pragma once

#include <algorithm>
#include <array>
#include <string>

namespace iowatt::io {

/// What a fast fidelity could not know of a stream. Its latencies, and its verdict, may then be further from those of a
/// request-level run than the manual's bounds.
struct Caveats {
  bool saturated = false;
  bool bursts = false;
  bool locality = false;
  bool disk_cache = false;
  bool sleep = false;
  bool trims = false;
  bool tails = false;

  struct Kind {
    bool Caveats::*applies;
    const char* name;    ///< In results.
    const char* reason;  ///< For a warning.
  };
  static constexpr std::array<Kind, 7> kinds() {
    return {
        {{&Caveats::saturated, "saturated",
          "a drive, a link, a cap or the cores on their way are nearly or wholly full"},
         {&Caveats::bursts, "bursts", "their requests, or their neighbours', come in bursts that rates do not show"},
         {&Caveats::locality, "locality", "they depend on addresses that rates do not show, such as hot spots"},
         {&Caveats::disk_cache, "disk-cache", "they depend on an HDD's own caches, which rates only estimate"},
         {&Caveats::sleep, "sleep", "their requests wait for a drive to wake"},
         {&Caveats::trims, "trims", "a drive of theirs gets trims, which rates count as writes"},
         {&Caveats::tails, "tails",
          "'fluid' knows no tails, so their p99 was judged by mean latencies, and too kindly"}}};
  }

  bool any() const {
    return std::ranges::any_of(kinds(), [this](const Kind& kind) { return this->*kind.applies; });
  }
  /// The names of those that apply, joined by semicolons. Empty if there are none.
  std::string names() const {
    std::string text;
    for (const Kind& kind : kinds()) {
      if (this->*kind.applies) text.append(text.empty() ? "" : ";").append(kind.name);
    }
    return text;
  }
};

}  // namespace iowatt::io

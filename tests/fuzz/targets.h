#pragma once

#include <span>
#include <string_view>

namespace iowatt::test {

/// A parser, and checks of what it accepts. Its kept inputs are in cases/NAME, and it runs in cases/.
struct FuzzTarget {
  std::string_view name;
  void (*parse)(std::string_view input);

  /// Whether the input was accepted. Anything thrown but a refusal is a fault, and is passed on.
  bool accepts(std::string_view input) const;
};

std::span<const FuzzTarget> fuzz_targets();

}  // namespace iowatt::test

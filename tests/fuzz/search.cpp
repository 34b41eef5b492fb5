// The entry of libFuzzer. tools/scripts/fuzz.sh names the target in IOWATT_FUZZ_TARGET.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace iowatt::test;
  static const char* const name = std::getenv("IOWATT_FUZZ_TARGET");
  static const auto target = std::ranges::find(fuzz_targets(), name != nullptr ? name : "", &FuzzTarget::name);
  if (target == fuzz_targets().end()) std::abort();
  target->accepts({reinterpret_cast<const char*>(data), size});
  return 0;
}

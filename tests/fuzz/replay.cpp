#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>
#include <iterator>

#include "tests/fuzz/targets.h"

namespace iowatt::test {

TEST_CASE("each kept input is refused if its name starts with 'bad', and accepted otherwise") {
  for (const FuzzTarget& target : fuzz_targets()) {
    for (const auto& entry : std::filesystem::directory_iterator(target.name)) {
      CAPTURE(entry.path().string());
      std::ifstream file(entry.path(), std::ios::binary);
      const std::string input(std::istreambuf_iterator<char>(file), {});
      CHECK(target.accepts(input) != entry.path().filename().string().starts_with("bad"));
    }
  }
}

}  // namespace iowatt::test

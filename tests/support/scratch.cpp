#include "tests/support/scratch.h"

#include <cstdlib>
#include <filesystem>

#include "core/error.h"
#include "core/files/files.h"

namespace iowatt::test {

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "iowatt-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw RunError("cannot make a temporary folder");
}

Scratch::~Scratch() { std::filesystem::remove_all(folder_); }

std::string Scratch::write(std::string_view name, std::string_view text) const {
  write_atomically(path(name), text);
  return path(name);
}

std::string input_error(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

}  // namespace iowatt::test

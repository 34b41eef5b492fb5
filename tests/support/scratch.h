#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace iowatt::test {

/// A temporary folder that is removed with its files.
class Scratch {
public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string path(std::string_view name) const { return folder_ + "/" + std::string(name); }
  /// Writes a file and returns its path.
  std::string write(std::string_view name, std::string_view text) const;

private:
  std::string folder_;
};

/// The message of the InputError that `work` throws; empty when it throws none.
std::string input_error(const std::function<void()>& work);

}  // namespace iowatt::test

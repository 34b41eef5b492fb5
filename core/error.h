#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace iowatt {

/// Where a piece of input was written.
struct Location {
  std::string file;        ///< A path, or a flag such as "--bs".
  std::uint64_t line = 0;  ///< From 1; 0 when there are no lines.
};

/// "file:line", or "file".
std::string to_text(const Location& where);

/// The user's input or usage is wrong: exit code 2.
class InputError : public std::runtime_error {
public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
  InputError(const Location& where, const std::string& cause);

  bool has_location() const { return has_location_; }

private:
  bool has_location_ = false;
};

/// The input was sound and the work failed: exit code 1.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Calls `work`, and gives `where` to an InputError that has no location yet.
template <class Work>
auto located(const Location& where, Work&& work) {
  try {
    return work();
  } catch (const InputError& error) {
    if (error.has_location()) throw;
    throw InputError(where, error.what());
  }
}

/// "unknown KIND 'name'; did you mean 'nearest'?", with the valid names when they are few.
std::string unknown_name(std::string_view kind, std::string_view name, std::span<const std::string> valid);

/// Writes a warning to standard error, once for each text. Safe on any thread.
void warn(const std::string& message);

}  // namespace iowatt

#include "core/error.h"

#include <fmt/core.h>

#include <mutex>
#include <set>

#include "core/strings.h"

namespace iowatt {

std::string to_text(const Location& where) {
  return where.line == 0 ? printable(where.file) : fmt::format("{}:{}", printable(where.file), where.line);
}

InputError::InputError(const Location& where, const std::string& cause)
    : std::runtime_error(where.file.empty() ? cause : to_text(where) + ": " + cause),
      has_location_(!where.file.empty()) {}

std::string unknown_name(std::string_view kind, std::string_view name, std::span<const std::string> valid) {
  std::string message = fmt::format("unknown {} {}", kind, quoted(name));
  if (!valid.empty()) message += fmt::format("; did you mean {}?", quoted(nearest(name, valid)));
  if (valid.size() > 1 && valid.size() <= 12) message += fmt::format(" (valid: {})", printable(join(valid, ", ")));
  return message;
}

void warn(const std::string& message) {
  static std::mutex mutex;
  static std::set<std::string> given;
  const std::scoped_lock lock(mutex);
  if (given.insert(message).second) fmt::print(stderr, "iowatt: warning: {}\n", message);
}

}  // namespace iowatt

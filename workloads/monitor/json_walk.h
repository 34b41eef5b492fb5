#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/text/line_reader.h"

namespace iowatt::monitor {

/// The keys that lead to a value. An item of a list has an empty key.
using JsonPath = std::span<const std::string>;

/// Receives JSON as it is read. It may throw an InputError with no location.
class JsonVisitor {
public:
  virtual ~JsonVisitor() = default;

  /// A string or a number, as text.
  virtual void value(JsonPath path, std::string_view text) = 0;
  /// The end of an object or of a list.
  virtual void close(JsonPath path) = 0;
};

/// Reads one object after another, in memory that does not grow with them. False when the last is cut short.
bool walk_json(LineReader& lines, JsonVisitor& visitor);

}  // namespace iowatt::monitor

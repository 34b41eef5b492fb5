#pragma once

#include <string>
#include <string_view>

#include "sim/results/figures/json.h"

/// The page's data is JSON within a script element. Its large parts are made as text and put together as text: each has
/// to be measured in bytes anyway, and a Json object copies all that it holds whenever it grows.
namespace iowatt::report {

/// Compact, and with no "<", which alone can start markup there.
std::string data_text(const results::Json& json);

/// The same for a string, and quick for a plain one.
std::string string_text(std::string_view text);

/// Adds to the text of an array.
void add_item(std::string& array, std::string_view item);

/// Adds to the text of an object. `key` needs no escapes.
void add_member(std::string& object, std::string_view key, std::string_view value);

}  // namespace iowatt::report

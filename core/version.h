#pragma once

#include <string_view>

namespace iowatt {

/// The release of the program, such as "1.0.0".
std::string_view version();

}  // namespace iowatt

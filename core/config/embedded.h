#pragma once

#include <span>
#include <string_view>

namespace iowatt {

/// A text file built into the program by `iowatt_embed` in cmake/libraries.cmake.
struct EmbeddedFile {
  std::string_view name;  ///< With its extension, without its folder.
  std::string_view text;

  std::string_view stem() const { return name.substr(0, name.rfind('.')); }
};

}  // namespace iowatt

#pragma once

#include <string>
#include <string_view>

namespace iowatt {

/// SHA-256, in hexadecimal.
std::string digest_of_text(std::string_view text);
/// Of the file's bytes as they lie on disk. A process reads each file once.
const std::string& digest_of_file(const std::string& path);

}  // namespace iowatt

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace iowatt {

/// `path` with `${VARIABLES}` and `~/` filled in, and relative to `folder`. "-" stays "-". An unset variable fails.
std::string resolve_path(std::string_view path, const std::string& folder);

/// The folder that holds `path`; empty for the working directory.
std::string folder_of(const std::string& path);

/// The files that `pattern` names or matches, in byte order. Fails when there are none.
std::vector<std::string> expand_glob(const std::string& pattern);

/// A whole text file as UTF-8. Fails on one of more than `max_bytes`.
std::string read_text(const std::string& path, std::size_t max_bytes);

/// Writes a file whole or not at all. Throws RunError.
void write_atomically(const std::string& path, std::string_view text);

}  // namespace iowatt

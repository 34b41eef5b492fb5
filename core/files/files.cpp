#include "core/files/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <glob.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt {

std::string resolve_path(std::string_view path, const std::string& folder) {
  std::string filled = path.starts_with("~/") ? "${HOME}" + std::string(path.substr(1)) : std::string(path);
  for (std::size_t start = 0; (start = filled.find("${", start)) != std::string::npos;) {
    const auto end = filled.find('}', start);
    if (end == std::string::npos) throw InputError(fmt::format("{} lacks a closing '}}'", quoted(path)));
    const std::string name = filled.substr(start + 2, end - start - 2);
    const char* value = std::getenv(name.c_str());
    if (value == nullptr || *value == '\0') {
      throw InputError(
          fmt::format("{} needs the environment variable {}, which is not set", quoted(path), printable(name)));
    }
    // A folder in a variable is relative to where the user set it, not to the file that names it.
    char* absolute = start == 0 && filled[end + 1] == '/' ? realpath(value, nullptr) : nullptr;
    const std::string text = absolute != nullptr ? absolute : value;
    std::free(absolute);
    filled.replace(start, end - start + 1, text);
    start += text.size();
  }
  if (filled.empty()) throw InputError("a file name is missing");
  return filled == "-" || filled.starts_with('/') || folder.empty() ? filled : folder + "/" + filled;
}

std::string folder_of(const std::string& path) {
  const auto slash = path.rfind('/');
  return slash == std::string::npos ? "" : path.substr(0, std::max<std::size_t>(slash, 1));
}

std::vector<std::string> expand_glob(const std::string& pattern) {
  if (pattern == "-" || access(pattern.c_str(), F_OK) == 0) return {pattern};
  glob_t matches{};
  glob(pattern.c_str(), GLOB_NOSORT | GLOB_MARK | GLOB_BRACE, nullptr, &matches);
  std::vector<std::string> paths(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  globfree(&matches);
  std::erase_if(paths, [](const std::string& path) { return path.ends_with('/'); });
  if (paths.empty()) {
    const bool wild = pattern.find_first_of("*?[") != std::string::npos;
    throw InputError(fmt::format("{} '{}'", wild ? "no file matches" : "no such file:", printable(pattern)));
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

void write_atomically(const std::string& path, std::string_view text) {
  const std::string draft = fmt::format("{}.{}.tmp", path, getpid());
  const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  bool good = file >= 0;
  while (good && !text.empty()) {
    const ssize_t written = write(file, text.data(), text.size());
    good = written >= 0 || errno == EINTR;
    if (written > 0) text.remove_prefix(static_cast<std::size_t>(written));
  }
  int cause = errno;
  if (file >= 0 && close(file) != 0 && good) {
    good = false;
    cause = errno;
  }
  if (good && rename(draft.c_str(), path.c_str()) == 0) return;
  if (good) cause = errno;
  unlink(draft.c_str());
  throw RunError(fmt::format("cannot write '{}': {}", printable(path), std::strerror(cause)));
}

}  // namespace iowatt

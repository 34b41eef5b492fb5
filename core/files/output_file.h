#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace iowatt {

/// A file too long to hold in memory, which appears whole or not at all. "-" is standard output. Throws RunError.
class OutputFile {
public:
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view text);
  /// Without this call, what was written is thrown away.
  void commit();

private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::string buffer_;
  std::string draft_;  ///< Empty when writing straight to a pipe or a device.
  std::FILE* file_ = nullptr;
};

}  // namespace iowatt

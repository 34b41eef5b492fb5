#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace iowatt {

/// A stream of bytes.
class ByteSource {
public:
  virtual ~ByteSource() = default;

  /// Fills the front of `buffer` and returns how many bytes that is; 0 at the end. Throws InputError.
  virtual std::size_t read(std::span<char> buffer) = 0;
};

/// Bytes that are already in memory.
class MemorySource : public ByteSource {
public:
  explicit MemorySource(std::string_view bytes) : rest_(bytes) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = rest_.copy(buffer.data(), buffer.size());
    rest_.remove_prefix(count);
    return count;
  }

private:
  std::string_view rest_;
};

using MemberVisitor = std::function<void(const std::string& name, ByteSource& bytes)>;

/// Visits what `path` holds ("-" is standard input): the file itself, decompressed if it is gz, bz2, xz, zst or lz4, or
/// each file of a tar or zip archive, named "ARCHIVE/MEMBER". A truncated or damaged archive fails.
void for_each_member(const std::string& path, const MemberVisitor& visit);
void for_each_member(const std::string& name, ByteSource& bytes, const MemberVisitor& visit);

/// The files of a path, a glob or a folder, in byte order. Notes beside the data (README, LICENSE, checksums) are left
/// out of a glob, a folder or an archive, with a warning.
std::vector<std::string> data_files(const std::string& pattern);

}  // namespace iowatt

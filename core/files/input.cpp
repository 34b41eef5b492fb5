#include "core/files/input.h"

#include <archive.h>
#include <archive_entry.h>
#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "core/error.h"
#include "core/files/compression.h"
#include "core/files/files.h"
#include "core/strings.h"

namespace iowatt {
namespace {

constexpr int max_archive_depth = 4;

class FileSource : public ByteSource {
public:
  explicit FileSource(const std::string& path)
      : path_(path), file_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (file_ < 0) throw InputError(fmt::format("cannot open '{}': {}", printable(path), std::strerror(errno)));
  }
  ~FileSource() override { close(file_); }
  FileSource(const FileSource&) = delete;
  FileSource& operator=(const FileSource&) = delete;

  std::size_t read(std::span<char> buffer) override {
    for (;;) {
      const ssize_t count = ::read(file_, buffer.data(), buffer.size());
      if (count >= 0) return static_cast<std::size_t>(count);
      if (errno != EINTR) throw InputError(fmt::format("cannot read '{}': {}", printable(path_), std::strerror(errno)));
    }
  }

private:
  std::string path_;
  int file_;
};

bool is_archive(std::string_view head) {
  const bool tar = head.size() > 262 && head.substr(257, 5) == "ustar" && head.find('\0') != std::string_view::npos;
  return tar || head.starts_with("PK\x03\x04");
}

/// A tar or zip archive. It reads as the member that `next` moved to.
class ArchiveSource : public ByteSource {
public:
  ArchiveSource(std::string name, ByteSource& inner) : name_(std::move(name)), inner_(inner) {
    archive* const reader = archive_.get();
    archive_read_support_format_tar(reader);
    archive_read_support_format_zip_streamable(reader);
    // What follows an end mark is then another archive, or an error.
    archive_read_set_format_option(reader, "tar", "read_concatenated_archives", "1");
    if (archive_read_open(reader, this, nullptr, pull, nullptr) != ARCHIVE_OK) fail();
  }

  /// The name of the next regular file; empty at the end.
  std::string next() {
    for (archive_entry* entry = nullptr;;) {
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) break;
      if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();  // ARCHIVE_RETRY would skip a damaged member.
      ++entries_;
      const char* path = archive_entry_pathname(entry);
      std::string member = name_ + "/" + (path != nullptr ? path : "?");
      if (archive_entry_filetype(entry) == AE_IFREG && archive_entry_hardlink(entry) == nullptr) return member;
      if (archive_entry_filetype(entry) != AE_IFDIR)
        warn(fmt::format("'{}' is a link or a device: left out", printable(member)));
    }
    // libarchive accepts a tar file that was cut between two members.
    if (is(ARCHIVE_FORMAT_TAR) &&
        archive_filter_bytes(archive_.get(), 0) == archive_read_header_position(archive_.get())) {
      throw InputError({name_}, "the archive is truncated: its end mark is missing");
    }
    if (is(ARCHIVE_FORMAT_ZIP)) check_zip_directory();
    return "";
  }

  std::size_t read(std::span<char> buffer) override {
    const la_ssize_t count = archive_read_data(archive_.get(), buffer.data(), buffer.size());
    if (count < 0) fail();
    return static_cast<std::size_t>(count);
  }

private:
  bool is(int format) const { return (archive_format(archive_.get()) & ARCHIVE_FORMAT_BASE_MASK) == format; }

  std::size_t read_block() {
    constexpr std::size_t longest_zip_ending = 22 + 0xffff;
    const std::size_t count = inner_.read(block_);
    size_ += count;
    ending_.append(block_.data(), count);
    if (ending_.size() > 4 * longest_zip_ending) ending_.erase(0, ending_.size() - longest_zip_ending);
    return count;
  }

  /// libarchive passes over a member whose header is damaged, and stops at the first of two joined archives. The
  /// record that ends a zip file says how many members it has, and where its directory lies.
  void check_zip_directory() {
    while (read_block() > 0) continue;
    const std::size_t record = ending_.rfind("PK\x05\x06");
    if (record == std::string::npos || record + 22 > ending_.size()) fail_as_damaged(name_, "its directory is missing");
    const auto field = [&](std::size_t offset, std::size_t bytes) {
      std::uint64_t value = 0;
      while (bytes-- > 0) value = value << 8 | static_cast<unsigned char>(ending_[record + offset + bytes]);
      return value;
    };
    // Fields that are too small for their value are all ones, and records of zip64 then come before this one.
    constexpr std::uint64_t zip64_records = 76;
    const std::uint64_t directory_end = field(16, 4) + field(12, 4);
    if (field(16, 4) != 0xffff'ffff && directory_end + zip64_records < size_ - (ending_.size() - record))
      fail_as_damaged(name_, "zip files were joined; unpack each by itself");
    if (field(10, 2) != 0xffff && field(10, 2) != entries_)
      fail_as_damaged(name_, fmt::format("it lists {} members, and {} can be read", field(10, 2), entries_));
  }

  // An exception must not cross libarchive's frames.
  static la_ssize_t pull(archive* /*reader*/, void* context, const void** bytes) {
    auto& self = *static_cast<ArchiveSource*>(context);
    *bytes = self.block_.data();
    try {
      return static_cast<la_ssize_t>(self.read_block());
    } catch (const std::exception&) {
      self.inner_error_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  [[noreturn]] void fail() const {
    if (inner_error_) std::rethrow_exception(inner_error_);
    const char* cause = archive_error_string(archive_.get());
    fail_as_damaged(name_, cause != nullptr ? cause : "no data follows");
  }

  std::string name_;
  ByteSource& inner_;
  std::exception_ptr inner_error_;
  std::uint64_t entries_ = 0;
  std::uint64_t size_ = 0;
  std::string ending_;  ///< The last bytes that were read.
  std::vector<char> block_ = std::vector<char>(1 << 16);
  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{archive_read_new(), archive_read_free};
};

bool left_out(const std::string& path) {
  const std::string name = to_lower(path.substr(path.rfind('/') + 1));
  if (name.starts_with("._") || name == ".ds_store") return true;  // What macOS adds to a folder.
  const std::string stem = name.substr(0, name.find('.'));
  if (stem == "device_size") {  // It comes with Alibaba's block traces.
    warn(fmt::format("'{}' lists the sizes of volumes, and no requests: left out", printable(path)));
    return true;
  }
  for (const std::string_view note :
       {"readme", "license", "licence", "disclaimer", "copying", "md5", "md5sums", "sha256sums"}) {
    if (stem != note) continue;
    warn(fmt::format("'{}' is a note, not data: left out", printable(path)));
    return true;
  }
  return false;
}

void visit_members(const std::string& name, ByteSource& bytes, const MemberVisitor& visit, int depth) {
  PeekedSource peeked(bytes);
  const std::unique_ptr<ByteSource> unpacked = open_compressed(name, peeked);
  if (!unpacked && !is_archive(peeked.head())) return visit(name, peeked);
  if (depth == max_archive_depth) {
    throw InputError({name}, fmt::format("archives are nested over the limit of {} deep", max_archive_depth));
  }
  if (unpacked) return visit_members(name, *unpacked, visit, depth + 1);
  ArchiveSource archive(name, peeked);
  bool any = false;
  for (std::string member; !(member = archive.next()).empty();) {
    if (left_out(member)) continue;
    visit_members(member, archive, visit, depth + 1);
    any = true;
  }
  if (!any) throw InputError({name}, "the archive is empty");
}

}  // namespace

void for_each_member(const std::string& name, ByteSource& bytes, const MemberVisitor& visit) {
  visit_members(name, bytes, visit, 0);
}

void for_each_member(const std::string& path, const MemberVisitor& visit) {
  FileSource file(path);
  visit_members(path == "-" ? "standard input" : path, file, visit, 0);
}

std::vector<std::string> data_files(const std::string& pattern) {
  std::vector<std::string> paths;
  if (DIR* folder = opendir(pattern.c_str())) {
    while (const dirent* entry = readdir(folder)) {
      if (entry->d_name[0] == '.' || entry->d_type == DT_DIR) continue;
      paths.push_back(pattern + (pattern.ends_with('/') ? "" : "/") + entry->d_name);
    }
    closedir(folder);
    std::sort(paths.begin(), paths.end());
  } else {
    paths = expand_glob(pattern);
    if (paths.front() == pattern) return paths;
  }
  std::erase_if(paths, left_out);
  if (paths.empty()) throw InputError(fmt::format("'{}' holds no data files", printable(pattern)));
  return paths;
}

}  // namespace iowatt

#include "core/input.h"

#include <archive.h>
#include <archive_entry.h>
#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include "core/error.h"
#include "core/files.h"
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

/// Lets the first bytes of a stream be looked at before they are read.
class PeekedSource : public ByteSource {
public:
  explicit PeekedSource(ByteSource& inner) : inner_(inner) {
    for (std::size_t count = 1; count > 0 && size_ < head_.size(); size_ += count) {
      count = inner.read(std::span(head_).subspan(size_));
    }
  }

  std::string_view head() const { return {head_.data(), size_}; }

  std::size_t read(std::span<char> buffer) override {
    if (given_ == size_) return size_ < head_.size() ? 0 : inner_.read(buffer);
    const std::size_t count = head().copy(buffer.data(), buffer.size(), given_);
    given_ += count;
    return count;
  }

private:
  ByteSource& inner_;
  std::array<char, 512> head_{};
  std::size_t size_ = 0;
  std::size_t given_ = 0;
};

constexpr std::string_view gzip_magic = "\x1f\x8b";

/// libarchive's own gzip filter never compares the checksum, and so passes damaged data on.
class GzipSource : public ByteSource {
public:
  GzipSource(std::string name, ByteSource& inner) : name_(std::move(name)), inner_(inner) {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~GzipSource() override { inflateEnd(&stream_); }
  GzipSource(const GzipSource&) = delete;
  GzipSource& operator=(const GzipSource&) = delete;

  std::size_t read(std::span<char> buffer) override {
    const auto room = static_cast<uInt>(std::min<std::size_t>(buffer.size(), 1 << 30));
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    for (stream_.avail_out = room; room > 0 && stream_.avail_out == room;) {
      if (stream_.avail_in == 0) {
        stream_.next_in = reinterpret_cast<Bytef*>(block_.data());
        stream_.avail_in = static_cast<uInt>(inner_.read(block_));
        if (stream_.avail_in == 0 && within_member_) fail("it ends early");
        if (stream_.avail_in == 0) break;
      }
      // Zeros may pad a file after any of its members.
      for (; !within_member_ && stream_.avail_in > 0 && *stream_.next_in == 0; --stream_.avail_in) ++stream_.next_in;
      if (stream_.avail_in == 0) continue;
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END) fail(stream_.msg != nullptr ? stream_.msg : "bad data");
      within_member_ = status == Z_OK;
      if (!within_member_) inflateReset(&stream_);
    }
    return room - stream_.avail_out;
  }

private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError({name_}, fmt::format("the archive is truncated or damaged ({})", cause));
  }

  std::string name_;
  ByteSource& inner_;
  std::vector<char> block_ = std::vector<char>(1 << 16);
  z_stream stream_{};
  bool within_member_ = false;
};

bool is_packed(std::string_view head) {
  using namespace std::string_view_literals;
  for (const auto magic : {gzip_magic, "\xfd\x37zXZ\0"sv, "\x28\xb5\x2f\xfd"sv, "\x50\x2a\x4d\x18"sv,
                           "\x04\x22\x4d\x18"sv, "PK\x03\x04"sv}) {
    if (head.starts_with(magic)) return true;
  }
  const bool bzip2 = head.starts_with("BZh") && head.size() > 4 && (head[4] == '1' || head[4] == '\x17');
  const bool tar = head.size() > 262 && head.substr(257, 5) == "ustar" && head.find('\0') != std::string_view::npos;
  return bzip2 || tar;
}

/// A compressed stream or an archive. It reads as the member that `next` moved to.
class ArchiveSource : public ByteSource {
public:
  ArchiveSource(std::string name, ByteSource& inner) : name_(std::move(name)), inner_(inner) {
    archive* const reader = archive_.get();
    for (const auto support :
         {archive_read_support_filter_bzip2, archive_read_support_filter_xz, archive_read_support_filter_zstd,
          archive_read_support_filter_lz4, archive_read_support_format_tar, archive_read_support_format_zip_streamable,
          archive_read_support_format_raw, archive_read_support_format_empty}) {
      support(reader);
    }
    if (archive_read_open(reader, this, nullptr, pull, nullptr) != ARCHIVE_OK) fail();
  }

  /// The name of the next regular file; empty at the end.
  std::string next() {
    for (archive_entry* entry = nullptr;;) {
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) break;
      if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();  // ARCHIVE_RETRY would skip a damaged member.
      if (is(ARCHIVE_FORMAT_RAW)) return name_;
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
    return "";
  }

  std::size_t read(std::span<char> buffer) override {
    const la_ssize_t count = archive_read_data(archive_.get(), buffer.data(), buffer.size());
    if (count < 0) fail();
    return static_cast<std::size_t>(count);
  }

private:
  bool is(int format) const { return (archive_format(archive_.get()) & ARCHIVE_FORMAT_BASE_MASK) == format; }

  // An exception must not cross libarchive's frames.
  static la_ssize_t pull(archive* /*reader*/, void* context, const void** bytes) {
    auto& self = *static_cast<ArchiveSource*>(context);
    *bytes = self.block_.data();
    try {
      return static_cast<la_ssize_t>(self.inner_.read(self.block_));
    } catch (const std::exception&) {
      self.inner_error_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  [[noreturn]] void fail() const {
    if (inner_error_) std::rethrow_exception(inner_error_);
    const char* cause = archive_error_string(archive_.get());
    throw InputError({name_}, fmt::format("the archive is truncated or damaged ({})",
                                          cause != nullptr ? printable(cause) : "no data follows"));
  }

  std::string name_;
  ByteSource& inner_;
  std::exception_ptr inner_error_;
  std::vector<char> block_ = std::vector<char>(1 << 16);
  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{archive_read_new(), archive_read_free};
};

bool left_out(const std::string& path) {
  const std::string name = to_lower(path.substr(path.rfind('/') + 1));
  if (name.starts_with("._") || name == ".ds_store") return true;  // What macOS adds to a folder.
  const std::string stem = name.substr(0, name.find('.'));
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
  if (!is_packed(peeked.head())) return visit(name, peeked);
  if (depth == max_archive_depth) {
    throw InputError({name}, fmt::format("archives are nested over the limit of {} deep", max_archive_depth));
  }
  if (peeked.head().starts_with(gzip_magic)) {
    GzipSource inflated(name, peeked);
    return visit_members(name, inflated, visit, depth + 1);
  }
  ArchiveSource archive(name, peeked);
  bool any = false;
  for (std::string member; !(member = archive.next()).empty();) {
    if (member != name && left_out(member)) continue;
    visit_members(member, archive, visit, depth + 1);
    any = true;
  }
  if (!any) throw InputError({name}, "the archive is empty");
  // A tar file ends before the gzip stream around it does, and the checksum comes last.
  for (std::array<char, 4096> rest; peeked.read(rest) > 0;) continue;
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

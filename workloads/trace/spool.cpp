#include "workloads/trace/spool.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <mutex>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt {

class SpoolFile {
public:
  SpoolFile() {
    const char* folder = std::getenv("TMPDIR");
    folder_ = folder != nullptr && *folder != '\0' ? folder : "/tmp";
    std::string path = folder_ + "/iowatt-XXXXXX";
    file_ = mkostemp(path.data(), O_CLOEXEC);
    if (file_ < 0) fail();
    unlink(path.c_str());
  }
  ~SpoolFile() { ::close(file_); }
  SpoolFile(const SpoolFile&) = delete;
  SpoolFile& operator=(const SpoolFile&) = delete;

  /// The one that this process writes to. A forked child reads its parent's, and writes to one of its own.
  static std::shared_ptr<SpoolFile> current() {
    static std::mutex mutex;
    static std::weak_ptr<SpoolFile> shared;
    const std::scoped_lock lock(mutex);
    std::shared_ptr<SpoolFile> file = shared.lock();
    if (!file || file->owner_ != getpid()) shared = file = std::make_shared<SpoolFile>();
    return file;
  }

  std::uint64_t reserve(std::uint64_t bytes) { return end_.fetch_add(bytes); }

  /// Calls pread or pwrite until all of `size` is done.
  template <class Call, class Byte>
  void transfer(Call call, Byte* bytes, std::size_t size, std::uint64_t position) const {
    for (std::size_t done = 0; done < size;) {
      const ssize_t count = call(file_, bytes + done, size - done, static_cast<off_t>(position + done));
      if (count == 0 || (count < 0 && errno != EINTR)) fail();
      if (count > 0) done += static_cast<std::size_t>(count);
    }
  }

private:
  [[noreturn]] void fail() const {
    throw RunError(
        fmt::format("cannot keep the parsed trace in '{}': {}; set TMPDIR to a folder with room for 20 bytes a request",
                    printable(folder_), std::strerror(errno)));
  }

  std::string folder_;
  int file_ = -1;
  pid_t owner_ = getpid();
  std::atomic<std::uint64_t> end_ = 0;
};

namespace {

constexpr std::uint64_t first_extent_rows = 64;

}  // namespace

std::pair<std::uint64_t, std::uint64_t> Spool::locate(std::uint64_t index) const {
  const auto extent = static_cast<std::size_t>(std::bit_width(index / first_extent_rows + 1)) - 1;
  const std::uint64_t length = first_extent_rows << extent;
  const std::uint64_t within = index - (length - first_extent_rows);
  return {extents_[extent] + within * sizeof(SpooledRequest), length - within};
}

void Spool::write() {
  if (!file_) file_ = SpoolFile::current();
  for (std::span<const SpooledRequest> rows = waiting_; !rows.empty();) {
    const std::uint64_t length = first_extent_rows << extents_.size();
    if (size_ == length - first_extent_rows) extents_.push_back(file_->reserve(length * sizeof(SpooledRequest)));
    const auto [position, room] = locate(size_);
    const std::size_t count = std::min<std::uint64_t>(room, rows.size());
    file_->transfer(pwrite, reinterpret_cast<const char*>(rows.data()), count * sizeof(SpooledRequest), position);
    size_ += count;
    rows = rows.subspan(count);
  }
  waiting_.clear();
}

void Spool::close() {
  if (!waiting_.empty()) write();
  waiting_.shrink_to_fit();
}

void Spool::read(std::uint64_t first, std::span<SpooledRequest> rows) const {
  while (!rows.empty()) {
    const auto [position, room] = locate(first);
    const std::size_t count = std::min<std::uint64_t>(room, rows.size());
    file_->transfer(pread, reinterpret_cast<char*>(rows.data()), count * sizeof(SpooledRequest), position);
    first += count;
    rows = rows.subspan(count);
  }
}

Request Spool::at(std::uint64_t index) const {
  SpooledRequest row;
  read(index, {&row, 1});
  return row.get();
}

std::uint64_t Spool::find(Duration time) const {
  std::uint64_t low = 0;
  for (std::uint64_t high = time.value > 0 ? size_ : 0; low < high;) {
    const std::uint64_t middle = (low + high) / 2;
    if (at(middle).due < time) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

}  // namespace iowatt

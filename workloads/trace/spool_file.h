#pragma once

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cstring>
#include <memory>
#include <mutex>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt::trace {

/// An unlinked temporary file.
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

}  // namespace iowatt::trace

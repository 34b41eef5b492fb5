#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/request.h"

namespace iowatt::trace {

/// A request in 20 bytes.
class [[gnu::packed]] SpooledRequest {
public:
  SpooledRequest() = default;
  explicit SpooledRequest(const Request& request)
      : due_(request.due.value),
        op_and_offset_(request.offset | static_cast<std::uint64_t>(request.op) << 62),
        size_(request.size) {}

  Request get() const {
    return {Duration(due_), op_and_offset_ << 2 >> 2, size_, 0, static_cast<Op>(op_and_offset_ >> 62)};
  }

private:
  std::int64_t due_ = 0;
  std::uint64_t op_and_offset_ = 0;
  std::uint32_t size_ = 0;
};

class SpoolFile;

/// The parsed requests of one volume, in an unlinked temporary file that all spools share. Once written, any number
/// of threads may read it.
class Spool {
public:
  /// Writes through once `buffer_rows` are waiting.
  void add(const Request& request, std::size_t buffer_rows) {
    waiting_.emplace_back(request);
    if (waiting_.size() >= buffer_rows) write();
  }
  /// Makes all that was added readable.
  void close();

  std::uint64_t size() const { return size_; }
  void read(std::uint64_t first, std::span<SpooledRequest> rows) const;
  Request at(std::uint64_t index) const;
  /// The index of the first request that is due at `time` or later.
  std::uint64_t find(Duration time) const;

private:
  void write();
  /// Where a request lies in the file, and how many follow it there without a break.
  std::pair<std::uint64_t, std::uint64_t> locate(std::uint64_t index) const;

  std::shared_ptr<SpoolFile> file_;
  std::vector<std::uint64_t> extents_;  ///< Each is twice as long as the one before, so they stay few.
  std::vector<SpooledRequest> waiting_;
  std::uint64_t size_ = 0;
};

}  // namespace iowatt::trace

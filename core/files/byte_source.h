#pragma once

#include <array>
#include <span>
#include <string_view>

namespace iowatt {

/// A stream of bytes.
class ByteSource {
public:
  virtual ~ByteSource() = default;

  /// Fills the front of `buffer` and returns how many bytes that is; 0 at the end. Throws InputError.
  virtual std::size_t read(std::span<char> buffer) = 0;

  /// Like `read`, but it fills less than all of `buffer` only at the end.
  std::size_t fill(std::span<char> buffer) {
    std::size_t size = 0;
    for (std::size_t count = 1; count > 0 && size < buffer.size(); size += count) count = read(buffer.subspan(size));
    return size;
  }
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

/// Lets the first bytes of a stream be looked at before they are read.
class PeekedSource : public ByteSource {
public:
  explicit PeekedSource(ByteSource& inner) : inner_(inner), size_(inner.fill(head_)) {}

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
  std::size_t size_;
  std::size_t given_ = 0;
};

}  // namespace iowatt

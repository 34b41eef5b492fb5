#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"
#include "core/files/input.h"

namespace iowatt {

/// The lines of a text, however it was saved: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, with LF,
/// CRLF or CR, and with or without a last line end. A line over limits::line_bytes fails.
class LineReader {
public:
  /// How far past the end of `buffered()` a parser may load.
  static constexpr std::size_t padding = 128;

  LineReader(std::string name, ByteSource& bytes);

  /// The next line, without its end, valid until the next call. False when there is none.
  bool next(std::string_view& line);

  /// Whole lines that are yet to be read, each ended by '\n'; empty at the end. For parsers that cut their own lines.
  std::string_view buffered() {
    if (begin_ == whole_) refill();
    return {buffer_.get() + begin_, whole_ - begin_};
  }
  /// Moves past the front of `buffered()`.
  void skip(std::size_t bytes, std::uint64_t lines) {
    begin_ += bytes;
    line_ += lines;
  }

  /// Up to `count` of the coming lines that are neither blank nor comments, without moving past them.
  std::vector<std::string_view> sample(std::size_t count);

  /// The start of what is yet to be read, some 128 KiB of it, whether or not its lines are whole.
  std::string_view head() const { return {buffer_.get() + begin_, end_ - begin_}; }
  bool head_is_all() const { return ended_; }
  /// The next piece of the text, cut anywhere; empty at the end. For formats whose lines may have any length.
  std::string_view next_piece();

  const std::string& name() const { return name_; }
  /// The line last read.
  Location where() const { return {name_, line_}; }

private:
  void read_more();
  void refill();

  std::string name_;
  ByteSource* bytes_;
  std::unique_ptr<ByteSource> decoder_;
  std::unique_ptr<char[]> buffer_;
  std::size_t begin_ = 0;  ///< Of what is yet to be read.
  std::size_t whole_ = 0;  ///< The end of the last whole line.
  std::size_t end_ = 0;
  std::uint64_t line_ = 0;
  bool ended_ = false;
  bool bare_returns_ = false;  ///< Lines end with CR alone.
};

/// Whether a line holds nothing but spaces and separators, or is a comment (# or //).
bool is_blank_or_comment(std::string_view line);

/// `text` itself if it is UTF-8. Otherwise it is taken for Windows-1252, with a warning that names `file`.
std::string as_utf8(std::string_view text, const std::string& file);

}  // namespace iowatt

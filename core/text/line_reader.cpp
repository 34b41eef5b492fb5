#include "core/text/line_reader.h"

#include <fmt/core.h>
#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "core/files/files.h"
#include "core/limits.h"
#include "core/strings.h"

namespace iowatt {
namespace {

constexpr std::size_t text_block_bytes = 1 << 17;
constexpr std::size_t text_buffer_bytes = limits::line_bytes + 2 * text_block_bytes;
constexpr std::size_t most_bytes_unmeasured = 32 << 20;
constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

/// Another encoding as UTF-8.
class DecodedSource : public ByteSource {
public:
  /// `head` was already taken from `inner`.
  DecodedSource(std::string name, const char* encoding, std::string_view head, ByteSource& inner)
      : name_(std::move(name)), encoding_(encoding), raw_(head), inner_(inner), iconv_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(iconv_) == -1) throw RunError(fmt::format("iconv lacks {}", encoding));
  }
  ~DecodedSource() override { iconv_close(iconv_); }
  DecodedSource(const DecodedSource&) = delete;
  DecodedSource& operator=(const DecodedSource&) = delete;

  std::size_t read(std::span<char> buffer) override {
    for (;;) {
      char* from = raw_.data();
      char* to = buffer.data();
      std::size_t from_left = raw_.size();
      std::size_t to_left = buffer.size();
      const bool invalid = iconv(iconv_, &from, &from_left, &to, &to_left) == ~std::size_t{0} && errno == EILSEQ;
      raw_.erase(0, raw_.size() - from_left);
      lines_ += static_cast<std::uint64_t>(std::count(buffer.data(), to, '\n'));
      if (invalid) throw InputError({name_, lines_ + 1}, fmt::format("this is not {} text", encoding_));
      if (to != buffer.data()) return buffer.size() - to_left;

      raw_.resize(from_left + text_block_bytes);
      raw_.resize(from_left + inner_.read(std::span(raw_).subspan(from_left)));
      if (raw_.empty()) return 0;
      if (raw_.size() == from_left) throw InputError({name_, lines_ + 1}, "the text is truncated within a character");
    }
  }

private:
  std::string name_;
  const char* encoding_;
  std::string raw_;
  ByteSource& inner_;
  iconv_t iconv_;
  std::uint64_t lines_ = 0;
};

/// From the byte-order mark, or from the zeros that go with ASCII characters. Null for text of single bytes.
const char* wide_encoding(std::string_view head) {
  using namespace std::string_view_literals;
  if (head.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (head.starts_with("\xff\xfe")) return "UTF-16LE";
  if (head.starts_with("\xfe\xff")) return "UTF-16BE";
  if (head.size() < 4) return nullptr;
  if (head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0) return "UTF-16LE";
  if (head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0) return "UTF-16BE";
  return nullptr;
}

void check_text_size(const std::string& name, std::size_t size, std::size_t max_bytes) {
  if (size > max_bytes) throw InputError({name}, fmt::format("over the size limit of {} bytes", max_bytes));
}

/// Refuses a large file before any of it is held in memory. A pipe cannot be read twice.
void check_unpacked_size(const std::string& path, std::size_t max_bytes) {
  struct stat file {};
  if (path == "-" || stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) return;
  check_text_size(path, static_cast<std::size_t>(file.st_size), max_bytes);
  for_each_member(path, [&](const std::string& name, ByteSource& bytes) {
    std::vector<char> block(text_block_bytes);
    for (std::size_t size = 0; const std::size_t count = bytes.read(block);)
      check_text_size(name, size += count, max_bytes);
  });
}

bool is_utf8(std::string_view text) {
  int owed = 0;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if ((owed > 0) != (byte >> 6 == 2) || byte > 0xf4) return false;
    owed = owed > 0 ? owed - 1 : byte >= 0xf0 ? 3 : byte >= 0xe0 ? 2 : byte >= 0xc0 ? 1 : 0;
  }
  return owed == 0;
}

}  // namespace

LineReader::LineReader(std::string name, ByteSource& bytes)
    : name_(std::move(name)), bytes_(&bytes), buffer_(new char[text_buffer_bytes + padding]) {
  // The same first block however a pipe delivers it, so that detection sees the same lines.
  const auto read_first_block = [&] {
    while (!ended_ && end_ < text_block_bytes) read_more();
    return std::string_view(buffer_.get(), end_);
  };
  std::string_view head = read_first_block();
  if (const char* encoding = wide_encoding(head)) {
    static MemorySource nothing("");
    decoder_ = std::make_unique<DecodedSource>(name_, encoding, head, ended_ ? nothing : bytes);
    bytes_ = decoder_.get();
    end_ = 0;
    ended_ = false;
    head = read_first_block();
  }
  if (head.substr(0, 1024).find('\0') != std::string_view::npos) {
    throw InputError({name_}, "this is binary data, not text: export it as text first");
  }
  while (head.substr(begin_).starts_with(byte_order_mark)) whole_ = begin_ += byte_order_mark.size();
  bare_returns_ = head.substr(0, head.size() - 1).find('\n') == std::string_view::npos &&
                  head.find('\r') != std::string_view::npos && !head.ends_with("\r\n");
  if (bare_returns_) std::replace(buffer_.get(), buffer_.get() + end_, '\r', '\n');
}

void LineReader::read_more() {
  char* const start = buffer_.get() + end_;
  const std::size_t count = bytes_->read({start, std::min(text_block_bytes, text_buffer_bytes - 1 - end_)});
  if (bare_returns_) std::replace(start, start + count, '\r', '\n');
  end_ += count;
  ended_ = count == 0;
}

void LineReader::refill() {
  char* const text = buffer_.get();
  std::memmove(text, text + begin_, end_ - begin_);
  end_ -= begin_;
  begin_ = whole_ = 0;
  for (std::size_t searched = 0;;) {
    if (const void* last = memrchr(text + searched, '\n', end_ - searched)) {
      whole_ = static_cast<std::size_t>(static_cast<const char*>(last) - text) + 1;
      break;
    }
    if (end_ > limits::line_bytes) {
      throw InputError({name_, line_ + 1}, fmt::format("the line is over the limit of {} bytes", limits::line_bytes));
    }
    if (ended_) {
      // DOS tools end a file with Ctrl-Z.
      if (end_ > 0 && text[end_ - 1] == '\x1a') --end_;
      if (end_ > 0) text[end_++] = '\n';
      whole_ = end_;
      break;
    }
    searched = end_;
    read_more();
  }
  std::memset(text + end_, 0, padding);
}

std::string_view LineReader::next_piece() {
  if (begin_ == end_ && !ended_) {
    begin_ = end_ = 0;
    read_more();
  }
  const std::string_view piece = head();
  begin_ = whole_ = end_;
  return piece;
}

bool LineReader::next(std::string_view& line) {
  const std::string_view text = buffered();
  if (text.empty()) return false;
  line = text.substr(0, text.find('\n'));
  skip(line.size() + 1, 1);
  while (line.ends_with('\r')) line.remove_suffix(1);
  if (line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());  // Files were joined.
  return true;
}

std::vector<std::string_view> LineReader::sample(std::size_t count) {
  buffered();
  std::string_view text(buffer_.get() + begin_, (ended_ ? end_ : whole_) - begin_);
  std::vector<std::string_view> lines;
  while (!text.empty() && lines.size() < count) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    while (line.ends_with('\r') || line.ends_with('\x1a')) line.remove_suffix(1);
    if (!is_blank_or_comment(line)) lines.push_back(line);
  }
  return lines;
}

bool is_blank_or_comment(std::string_view line) {
  const auto first = line.find_first_not_of(" \t\r,;|\"");
  if (first == std::string_view::npos) return true;
  line = trim(line);
  if (!line.starts_with('#')) return line.starts_with("//") || line.starts_with("```");
  // A spreadsheet's error in the first cell is a bad value.
  return std::ranges::none_of(std::array{"#DIV/0!", "#N/A", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"},
                              [&](const char* error) { return line.starts_with(error); });
}

std::string as_utf8(std::string_view text, const std::string& file) {
  if (is_utf8(text)) return std::string(text);
  warn(fmt::format("{}: not UTF-8, so read as Windows-1252; save it as UTF-8 if letters look wrong", printable(file)));
  // Windows-1252 leaves five bytes undefined.
  std::string defined(text);
  std::replace_if(
      defined.begin(), defined.end(), [](char c) { return std::string_view("\x81\x8d\x8f\x90\x9d").find(c) < 5; }, '?');
  MemorySource nothing("");
  std::string utf8(3 * text.size(), '\0');
  utf8.resize(DecodedSource(file, "WINDOWS-1252", defined, nothing).read(utf8));
  return utf8;
}

std::string read_text(const std::string& path, std::size_t max_bytes) {
  if (max_bytes > most_bytes_unmeasured) check_unpacked_size(path, max_bytes);
  std::string text;
  int members = 0;
  for_each_member(path, [&](const std::string& name, ByteSource& bytes) {
    if (++members > 1) throw InputError({path}, "this is an archive of several files, and one is needed");
    for (std::size_t count = 1; count > 0;) {
      const std::size_t size = text.size();
      check_text_size(name, size, max_bytes);
      text.resize(size + text_block_bytes);
      text.resize(size + (count = bytes.read(std::span(text).subspan(size))));
    }
  });
  if (const char* encoding = wide_encoding(text)) {
    MemorySource nothing("");
    DecodedSource decoded(path, encoding, text, nothing);
    text.resize(2 * text.size());
    const std::size_t size = decoded.read(text);
    decoded.read(std::span(text).subspan(size));  // Fails on half a character at the end.
    text.resize(size);
  }
  while (text.starts_with(byte_order_mark)) text.erase(0, byte_order_mark.size());
  if (text.ends_with('\x1a')) text.pop_back();
  if (text.find('\n') == std::string::npos) std::replace(text.begin(), text.end(), '\r', '\n');
  std::erase(text, '\r');
  return as_utf8(text, path);
}

}  // namespace iowatt

// The layout is `struct blk_io_trace` of Linux's blktrace_api.h, in the byte order of the machine that recorded it.
#include "workloads/trace/formats/blktrace.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include "core/limits.h"
#include "core/strings.h"
#include "workloads/trace/formats/cells.h"

namespace iowatt::trace {
namespace {

constexpr std::size_t blktrace_record_bytes = 48;
constexpr std::uint64_t blktrace_magic = 0x65617407;
constexpr std::string_view blktrace_infix = ".blktrace.";

enum BlktraceFlag { flag_read, flag_write, flag_flush, flag_command = 9, flag_note = 10, flag_discard = 13 };

class BlktraceRecord {
public:
  explicit BlktraceRecord(std::string_view bytes) : bytes_(bytes), big_endian_(bytes[0] == 'e') {}

  bool is_sound() const { return field(0, 4) == blktrace_magic; }
  std::size_t payload_bytes() const { return field(46, 2); }

  /// Nothing for a note, a SCSI command, or an event that moves no request along.
  std::optional<BlockEvent> event() const {
    constexpr std::string_view letters = " Q    RDC   I";  // By the number of the event.
    const std::uint64_t number = field(28, 4) & 0xff;
    if (has(flag_note) || has(flag_command) || number >= letters.size() || letters[number] == ' ') return std::nullopt;
    const std::uint64_t size = field(24, 4);
    if (size == 0 && !has(flag_flush)) return std::nullopt;
    const Op op = size == 0 ? Op::flush : has(flag_discard) ? Op::trim : has(flag_write) ? Op::write : Op::read;
    const Request request = sized_request(op, size == 0 ? 0 : field(16, 8), 512_B, size, 1_B);
    return BlockEvent{.time = {field(8, 8)},
                      .offset = request.offset,
                      .size = request.size,
                      .device = static_cast<std::uint32_t>(field(36, 4)),
                      .op = op,
                      .action = letters[number],
                      .flush_first = size > 0 && has(flag_flush)};
  }

private:
  bool has(BlktraceFlag flag) const { return (field(28, 4) >> (16 + flag) & 1) != 0; }

  std::uint64_t field(std::size_t offset, std::size_t size) const {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size; ++i)
      value = value << 8 | static_cast<unsigned char>(bytes_[offset + (big_endian_ ? i : size - 1 - i)]);
    return value;
  }

  std::string_view bytes_;
  bool big_endian_;
};

/// Hands out a stream in pieces of any small size.
class PieceReader {
public:
  explicit PieceReader(ByteSource& bytes) : bytes_(bytes) {}

  /// Shorter only at the end.
  std::string_view take(std::size_t size) {
    if (buffer_.size() - taken_ < size) {
      buffer_.erase(0, std::exchange(taken_, 0));
      const std::size_t kept = buffer_.size();
      buffer_.resize(kept + (1 << 17));
      buffer_.resize(kept + bytes_.fill(std::span(buffer_).subspan(kept)));
    }
    const std::string_view piece = std::string_view(buffer_).substr(taken_, size);
    taken_ += piece.size();
    return piece;
  }

private:
  ByteSource& bytes_;
  std::string buffer_;
  std::size_t taken_ = 0;
};

}  // namespace

bool is_blktrace(const std::string& name, std::string_view head) {
  if (head.empty()) return blktrace_capture_of(name) != name;
  return head.size() >= 4 && BlktraceRecord(head).is_sound();
}

std::string blktrace_capture_of(const std::string& name) {
  const std::size_t at = name.rfind(blktrace_infix);
  return at == std::string::npos || name.find('/', at) != std::string::npos ? name : name.substr(0, at);
}

void BlktraceCapture::read(const std::string& name, ByteSource& bytes) {
  if (!files_.insert(name).second) throw InputError({name}, "this file is named twice");
  if (files_.size() > limits::blktrace_files)
    throw InputError({name}, fmt::format("the capture is over the limit of {} files", limits::blktrace_files));
  events_.start_run();
  PieceReader pieces(bytes);
  std::uint64_t position = 0;
  for (std::string_view piece; !(piece = pieces.take(blktrace_record_bytes)).empty();) {
    try {
      if (piece.size() < blktrace_record_bytes) throw InputError("it is cut short");
      const BlktraceRecord record(piece);
      if (!record.is_sound()) throw InputError("it is damaged, or of a version of blktrace other than 7");
      const std::optional<BlockEvent> event = record.event();
      others_ += event && events_.add(*event) ? 0U : 1U;
      const std::size_t payload = record.payload_bytes();
      if (pieces.take(payload).size() < payload) throw InputError("it is cut short");
      position += blktrace_record_bytes + payload;
    } catch (const InputError& error) {
      if (error.has_location()) throw;
      throw InputError({name}, fmt::format("the record at byte {}: {}", position, error.what()));
    }
  }
}

void BlktraceCapture::play(const std::string& capture, TraceScan& scan) {
  for (std::size_t cpu = 0; cpu <= files_.size() + 1; ++cpu) {
    const std::string other = fmt::format("{}{}{}", capture, blktrace_infix, cpu);
    if (struct stat file{}; !files_.contains(other) && stat(other.c_str(), &file) == 0 && file.st_size > 0) {
      warn(fmt::format("{} is a part of this capture too, and is not read: name them all, as {}{}*", printable(other),
                       printable(capture), blktrace_infix));
    }
  }
  scan.set_clock(1_ns);
  if (others_ > 0) scan.count_other(other_block_events, others_);
  events_.play(capture, scan);
}

}  // namespace iowatt::trace

#include "workloads/trace/formats/column_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/limits.h"
#include "core/random.h"
#include "core/strings.h"
#include "workloads/trace/formats/cells.h"
#include "workloads/trace/formats/text_words.h"

namespace iowatt::trace {
namespace {

constexpr std::size_t no_column = ColumnLayout::absent;

std::optional<Op> op_of_word(const std::string& text) {
  constexpr std::pair<std::string_view, Op> spellings[] = {{" r read rd rs ra rm ", Op::read},
                                                           {" w write wr ws wm ", Op::write},
                                                           {" trim discard unmap ", Op::trim},
                                                           {" flush sync ", Op::flush}};
  for (const auto& [words, op] : spellings) {
    if (text.find(' ') == std::string::npos && words.find(" " + to_lower(text) + " ") < words.size()) return op;
  }
  return std::nullopt;
}

std::optional<Op> op_of_scsi_code(unsigned code) {
  const auto among = [&](std::initializer_list<unsigned> codes) { return std::ranges::count(codes, code) > 0; };
  if (among({0x08, 0x28, 0x88, 0xa8})) return Op::read;
  if (among({0x0a, 0x2a, 0x8a, 0xaa, 0x2e, 0x8e, 0xae})) return Op::write;
  if (among({0x35, 0x91})) return Op::flush;
  return code == 0x42 ? std::optional(Op::trim) : std::nullopt;
}

/// Nothing for a sound row that is no request.
std::optional<Op> parse_op_cell(const std::string& text, OpCode code, const ReadOptions& options) {
  const auto is_text = [&](const std::string& word) { return equal_ignoring_case(word, text); };
  if (std::ranges::any_of(options.read_ops, is_text)) return Op::read;
  if (std::ranges::any_of(options.write_ops, is_text)) return Op::write;
  if (const auto op = op_of_word(text)) return op;
  if (code == OpCode::words_or_blank && text.empty()) return std::nullopt;

  std::string_view digits = std::string_view(text).substr(to_lower(text).starts_with("0x") ? 2 : 0);
  if (digits.ends_with(".0")) digits.remove_suffix(2);
  unsigned number = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number, 16);
  if (error == std::errc() && end == digits.data() + digits.size()) {
    if (code == OpCode::zero_reads && number <= 1) return number == 0 ? Op::read : Op::write;
    if (code == OpCode::bit_zero_reads) return number % 2 == 1 ? Op::read : Op::write;
    if (code == OpCode::scsi && number <= 0xff) return op_of_scsi_code(number);
  }
  const char* expected = code == OpCode::zero_reads       ? "0 (read) or 1 (write)"
                         : code == OpCode::bit_zero_reads ? "a number of flags"
                         : code == OpCode::scsi           ? "a SCSI opcode, such as 28 or 2a"
                                                          : "Read, Write, R or W (read_ops and write_ops name others)";
  throw InputError(fmt::format("field 'op': {} is not {}", quoted(text), expected));
}

/// Reads plain rows without copying them. A row with anything unusual in it goes through parse_column_row, and teaches
/// this reader how the file spells that row's type and volume.
class ColumnReader {
public:
  ColumnReader(const ColumnLayout& layout, LineReader& lines, TraceScan& scan)
      : layout_(layout),
        lines_(lines),
        scan_(scan),
        max_offset_(limits::address_bytes / layout.offset_unit.value),
        max_size_(limits::request_bytes / layout.size_unit.value),
        name_first_(std::min(layout.host, layout[Role::volume])),
        name_last_(layout.host == no_column ? name_first_ : std::max(layout.host, layout[Role::volume])) {}

  void read() {
    scan_.set_clock(layout_.time_unit, layout_.whole_seconds);
    if (layout_[Role::time] == no_column) {
      scan_.set_untimed();
      if (!scan_.options().times_ignored)
        warn(printable(lines_.name()) +
             ": it has no times, so it replays one request after another; 'depth' keeps more outstanding");
    }
    for (std::string_view text; scan_.release() && !(text = lines_.buffered()).empty();) {
      const char* line = text.data();
      const char* const end = line + std::min<std::size_t>(text.size(), 1 << 16);
      std::uint64_t rows = 0;
      for (const char* next = nullptr; plain_width_ > 0 && line < end && (next = read_plain_row(line)) != nullptr;
           ++rows) {
        line = next;
      }
      lines_.skip(static_cast<std::size_t>(line - text.data()), rows);
      if (line < end) read_any_row();
    }
  }

private:
  struct NameKey {
    std::uint64_t head = 0;
    std::uint64_t tail = 0;
    bool operator==(const NameKey&) const = default;
  };
  struct KnownName {
    NameKey key{0, ~std::uint64_t{0}};
    std::uint32_t volume = 0;
  };

  /// Finds where each field starts, and returns the next line; null for a line of over 128 bytes.
  [[gnu::always_inline]] const char* cut(const char* line) {
    const char** start = starts_.data();
    *start++ = line;
    for (const char* block = line; block != line + 128; block += 64) {
      const std::uint64_t ends = text_words::positions_of(block, '\n');
      std::uint64_t separators = text_words::positions_of(block, layout_.separator) & (ends ^ (ends - 1));
      for (; separators != 0; separators &= separators - 1) *start++ = block + std::countr_zero(separators) + 1;
      if (ends == 0) continue;
      const char* const end = block + std::countr_zero(ends);
      *start = end != line && end[-1] == '\r' ? end : end + 1;
      width_ = static_cast<std::size_t>(start - starts_.data());
      return end + 1;
    }
    return nullptr;
  }

  std::size_t length(std::size_t first, std::size_t last) const {
    return static_cast<std::size_t>(starts_[last + 1] - starts_[first]) - 1;
  }

  [[gnu::always_inline]] std::uint64_t number(Role role, std::uint64_t& faults) const {
    return text_words::number(starts_[layout_[role]], length(layout_[role], layout_[role]), faults);
  }

  /// A field of up to 8 bytes as a word; 0 for any other.
  std::uint64_t word(std::size_t column) const {
    const std::size_t size = length(column, column);
    return size - 1 < 8 ? text_words::front(starts_[column], size) : 0;
  }

  /// False for a name of over 16 bytes.
  bool name_key(NameKey& key) const {
    if (name_first_ == no_column) return true;
    const std::size_t size = length(name_first_, name_last_);
    if (size - 1 >= 16) return false;
    key.head = text_words::front(starts_[name_first_], std::min<std::size_t>(size, 8));
    if (size > 8) key.tail = text_words::front(starts_[name_first_] + 8, size - 8);
    return true;
  }

  KnownName& slot_of(const NameKey& key) { return names_[Random::mix(key.head + 3 * key.tail) % name_slots]; }

  Timestamp fractional_time(std::uint64_t& faults) const {
    const std::size_t column = layout_[Role::time];
    const std::string_view text(starts_[column], length(column, column));
    const std::size_t point = text.find('.');
    if (point == std::string_view::npos) return {number(Role::time, faults)};
    const std::size_t decimals = text.size() - point - 1;
    std::int64_t scale = layout_.time_unit.value;
    for (std::size_t i = 0; i < decimals; ++i, scale /= 10) faults |= static_cast<std::uint64_t>(scale % 10);
    const std::uint64_t fraction = text_words::number(text.data() + point + 1, decimals, faults);
    return {text_words::number(text.data(), point, faults),
            faults != 0 ? 0 : static_cast<std::int64_t>(fraction) * scale};
  }

  /// The next line, or null with nothing done.
  [[gnu::always_inline]] const char* read_plain_row(const char* line) {
    const char* const next = cut(line);
    NameKey key;
    if (next == nullptr || width_ != plain_width_ || *line == '#' || *line == '/' || !name_key(key)) return nullptr;
    if (key != last_name_.key && (last_name_ = slot_of(key)).key != key) return nullptr;
    if (layout_.level != no_column && word(layout_.level) != level_word_) return nullptr;

    const std::uint64_t op = word(layout_[Role::op]);
    const bool writes = op == op_words_[1];
    std::uint64_t faults = static_cast<std::uint64_t>(op != op_words_[writes ? 1 : 0]);
    const Timestamp time = fractions_ ? fractional_time(faults) : Timestamp{number(Role::time, faults)};
    const std::uint64_t offset = number(Role::offset, faults);
    const std::uint64_t size = number(Role::size, faults);
    if (faults != 0 || offset > max_offset_ || size > max_size_) return nullptr;
    const Request request{{},
                          offset * layout_.offset_unit.value,
                          static_cast<std::uint32_t>(size * layout_.size_unit.value),
                          last_name_.volume,
                          writes ? Op::write : Op::read};
    return scan_.try_add(time, request) ? next : nullptr;
  }

  void learn_from(std::string_view line, const Request& request) {
    NameKey key;
    if (layout_[Role::time] == no_column) return;
    if (request.op > Op::write || layout_.mark == DecimalMark::comma || line.find('"') != std::string_view::npos)
      return;
    if (cut(line.data()) == nullptr || width_ != fields_.size() || !name_key(key) || word(layout_[Role::op]) == 0)
      return;
    if (layout_.level != no_column && (level_word_ = word(layout_.level)) == 0) level_word_ = 1;
    plain_width_ = width_;
    op_words_[request.op == Op::write ? 1 : 0] = word(layout_[Role::op]);
    slot_of(key) = {key, request.tag};
    fractions_ |= fields_[layout_[Role::time]].find('.') != std::string::npos;
  }

  void read_any_row() {
    std::string_view line;
    if (!lines_.next(line) || is_blank_or_comment(line)) return;
    split_fields(line, layout_.separator, fields_);
    if (is_title_row(fields_)) {
      if (!begun_ && titles_.size() < 100) return titles_.push_back(fields_);
      if (std::ranges::find(titles_, fields_) != titles_.end()) return;  // Files were joined.
    }
    begun_ = true;
    try {
      ColumnRow row = parse_column_row(layout_, fields_, scan_.options());
      if (row.other != nullptr) return scan_.count_other(row.other);
      const std::string name = layout_[Role::volume] == no_column ? "0" : fields_[layout_[Role::volume]];
      row.request.tag = scan_.volume(layout_.host == no_column ? name : fields_[layout_.host] + "_" + name);
      scan_.add(row.time, row.request);
      learn_from(line, row.request);
    } catch (const InputError& error) {
      scan_.bad_row(lines_.where(), error.what());
    }
  }

  static constexpr std::size_t name_slots = 1 << 16;

  const ColumnLayout layout_;
  LineReader& lines_;
  TraceScan& scan_;
  const std::uint64_t max_offset_;
  const std::uint64_t max_size_;
  const std::size_t name_first_;
  const std::size_t name_last_;

  std::array<const char*, 130> starts_{};
  std::size_t width_ = 0;
  std::size_t plain_width_ = 0;
  std::array<std::uint64_t, 2> op_words_{1, 1};  ///< No field gives this word.
  std::uint64_t level_word_ = 1;
  bool fractions_ = false;
  KnownName last_name_;
  std::vector<KnownName> names_ = std::vector<KnownName>(name_slots);

  std::vector<std::string> fields_;
  std::vector<std::vector<std::string>> titles_;
  bool begun_ = false;
};

}  // namespace

std::size_t ColumnLayout::needed() const {
  std::size_t count = std::max(host + 1, level + 1);  // `absent` wraps to 0.
  for (const std::size_t column : at) count = std::max(count, column + 1);
  return count;
}

void ColumnLayout::override_units(const ReadOptions& options) {
  time_unit = options.time_unit.value_or(time_unit);
  offset_unit = options.offset_unit.value_or(offset_unit);
  size_unit = options.size_unit.value_or(size_unit);
  whole_seconds &= time_unit == 1_s;
}

ColumnRow parse_column_row(const ColumnLayout& layout, const std::vector<std::string>& fields,
                           const ReadOptions& options) {
  std::size_t filled = fields.size();
  while (filled > layout.width && fields[filled - 1].empty()) --filled;
  if (layout.ragged ? filled < layout.needed() : filled != layout.width) {
    std::string missing;
    for (std::size_t role = 0; role < role_count && missing.empty(); ++role) {
      if (layout.at[role] != no_column && layout.at[role] >= filled)
        missing = fmt::format("field '{}' is missing: ", role_names[role]);
    }
    throw InputError(fmt::format("{}the row has {} fields, and needs {}", missing, filled,
                                 layout.ragged ? layout.needed() : layout.width));
  }
  if (layout.level != no_column && !equal_ignoring_case(fields[layout.level], "BLK")) {
    const std::string level = to_lower(fields[layout.level]);
    if (level == "vfs" || level == "fs" || level == "pc" || level == "cache")
      return {.other = "rows above the block level"};
    throw InputError(fmt::format("field 'level': {} is not BLK, FS or VFS", quoted(fields[layout.level])));
  }
  const Timestamp time = layout[Role::time] == no_column
                             ? Timestamp()
                             : parse_time_cell(fields[layout[Role::time]], layout.time_unit, layout.mark);
  const std::optional<Op> op = parse_op_cell(fields[layout[Role::op]], layout.op_code, options);
  const std::uint64_t offset = parse_count_cell(fields[layout[Role::offset]], "offset", layout.mark);
  const std::uint64_t size = parse_count_cell(fields[layout[Role::size]], "size", layout.mark);
  if (layout[Role::volume] != no_column && fields[layout[Role::volume]].empty())
    throw InputError("field 'volume': it is empty");
  if (!op) return {.other = "rows that neither read nor write"};
  return {time, sized_request(*op, offset, layout.offset_unit, size, layout.size_unit)};
}

bool is_title_row(const std::vector<std::string>& fields) {
  if (looks_numeric(fields[0])) return false;
  const auto numbers = std::ranges::count_if(fields, [](const std::string& field) { return looks_numeric(field); });
  const bool has_op =
      std::ranges::any_of(fields, [](const std::string& field) { return op_of_word(field).has_value(); });
  return numbers == 0 || (numbers < 3 && !has_op);
}

void read_column_rows(const ColumnLayout& layout, LineReader& lines, TraceScan& scan) {
  ColumnReader(layout, lines, scan).read();
}

}  // namespace iowatt::trace

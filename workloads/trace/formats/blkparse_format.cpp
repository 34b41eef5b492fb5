#include <fmt/core.h>

#include <algorithm>

#include "core/strings.h"
#include "workloads/trace/formats.h"
#include "workloads/trace/formats/block_events.h"
#include "workloads/trace/formats/cells.h"

namespace iowatt::trace {
namespace {

/// maj,min cpu sequence seconds pid action RWBS sector + count [command]
enum BlkField : std::size_t { blk_device, blk_time = 3, blk_action = 5, blk_rwbs, blk_sector, blk_plus, blk_count };

bool is_device_number(std::string_view text) {
  const auto comma = text.find(',');
  return comma > 0 && comma < text.size() - 1 && std::ranges::count(text, ',') == 1 &&
         text.find_first_not_of("0123456789,") == std::string_view::npos;
}

bool is_blk_event(const std::vector<std::string>& fields) {
  return fields.size() > blk_rwbs && is_device_number(fields[blk_device]) && fields[blk_action].size() <= 2 &&
         !looks_numeric(fields[blk_action]);
}

/// The letter of an event, in upper case; 0 for a message or an event of two letters.
char blk_action_of(const std::vector<std::string>& fields) {
  return fields[blk_action].size() == 1 ? static_cast<char>(fields[blk_action][0] & ~0x20) : '\0';
}

void split_blk_line(std::string_view line, std::vector<std::string>& fields) {
  split_fields(line, std::ranges::count(line, ';') > 5 ? ';' : ' ', fields);
}

bool starts_blk_summary(std::string_view line) {
  const std::string text = to_lower(trim(line));
  return text.starts_with("cpu") || text.starts_with("total") || text.starts_with("throughput") ||
         text.starts_with("input file") || text.ends_with(')');  // With -s, a program's name and id.
}

/// Added to all times, so that none is negative.
constexpr std::uint64_t blk_clock_lead = 1'000'000;

/// blkparse writes a time that is just before its first as 2^64 ns later, in seconds of 32 bits or of 64.
Timestamp blk_time_of(const std::string& text, Duration unit) {
  Timestamp time = parse_time_cell(text, unit);
  for (const std::uint64_t wrap : {1'266'874'889ULL, 18'446'744'073ULL}) {
    if (unit != 1_s || time.whole > wrap || time.whole + 1000 < wrap) continue;
    return {blk_clock_lead - 1 - (wrap - time.whole), time.nanoseconds + (1_s).value - 709'551'616};
  }
  time.whole += blk_clock_lead;
  return time;
}

std::uint32_t blk_device_of(const std::string& text) {
  const std::size_t comma = text.find(',');
  const std::uint64_t major = parse_count_cell(text.substr(0, comma), "device");
  const std::uint64_t minor = parse_count_cell(text.substr(comma + 1), "device");
  if (major >= 1 << 12 || minor >= 1 << 20)
    throw InputError(fmt::format("field 'device': {} is too large", quoted(text)));
  return static_cast<std::uint32_t>(major << 20 | minor);
}

/// Nothing for a command that moves no data. In RWBS, an F before the operation is a flush.
std::optional<BlockEvent> blk_event_of(const std::vector<std::string>& fields, const ReadOptions& options) {
  const std::string rwbs = to_lower(fields[blk_rwbs]);
  if (rwbs.find_first_not_of("rwdfnsamebu") != std::string::npos) {
    throw InputError(
        fmt::format("field 'RWBS': {} is not a type of request, such as R or WS", quoted(fields[blk_rwbs])));
  }
  const auto has = [&](char letter) { return rwbs.find(letter) != std::string::npos; };
  const bool has_range = fields.size() > blk_plus && fields[blk_plus] == "+";
  const std::uint64_t count =
      has_range ? parse_count_cell(fields.size() > blk_count ? fields[blk_count] : "", "size") : 0;
  Request request{.op = Op::flush};
  if (has_range && (count > 0 || !rwbs.starts_with('f')) && (has('d') || has('w') || has('r'))) {
    request = sized_request(has('d')   ? Op::trim
                            : has('w') ? Op::write
                                       : Op::read,
                            parse_count_cell(fields[blk_sector], "offset"), options.offset_unit.value_or(512_B), count,
                            options.size_unit.value_or(512_B));
  } else if (!rwbs.starts_with('f')) {
    if (!has_range && !fields.back().ends_with(']')) throw InputError("field 'size' is missing: the row is cut short");
    return std::nullopt;
  }
  return BlockEvent{.time = blk_time_of(fields[blk_time], options.time_unit.value_or(1_s)),
                    .offset = request.offset,
                    .size = request.size,
                    .device = blk_device_of(fields[blk_device]),
                    .op = request.op,
                    .action = blk_action_of(fields),
                    .flush_first = request.op != Op::flush && rwbs.starts_with('f')};
}

void read_blkparse(const TraceFormat&, LineReader& lines, TraceScan& scan) {
  const ReadOptions& options = scan.options();
  scan.set_clock(options.time_unit.value_or(1_s));
  BlockEvents events(options.event);
  events.start_run();
  AppendedRuns clock(options.time_unit.value_or(1_s));
  std::vector<std::string> fields;
  bool in_words = true;  // Titles come before the events, and a summary after them.
  for (std::string_view line; lines.next(line);) {
    if (is_blank_or_comment(line)) continue;
    split_blk_line(line, fields);
    in_words = !is_device_number(fields[blk_device]) && (in_words || starts_blk_summary(line));
    if (in_words) {
      clock.may_restart();
      continue;
    }
    try {
      if (!is_blk_event(fields))
        throw InputError("this is not an event: maj,min cpu sequence seconds pid action RWBS...");
      const bool of_use = std::string_view("QIDCR").find(blk_action_of(fields)) != std::string_view::npos;
      std::optional<BlockEvent> event = of_use ? blk_event_of(fields, options) : std::nullopt;
      if (event) {
        event->time = clock.place(event->time, {blk_clock_lead});
        event->line = lines.where().line;
      }
      if (!event || !events.add(*event)) scan.count_other(other_block_events);
    } catch (const InputError& error) {
      scan.bad_row(lines.where(), error.what());
    }
  }
  events.play(lines.name(), scan);
}

FormatFit fit_blkparse(const TraceFormat&, const ColumnSample&, SampleLines lines, const ReadOptions&) {
  std::vector<std::string> fields;
  const auto events = static_cast<std::size_t>(std::ranges::count_if(lines, [&](std::string_view line) {
    split_blk_line(line, fields);
    return is_blk_event(fields);
  }));
  return {events > 0 ? FormatFit::Proof::rows : FormatFit::Proof::none, events};
}

}  // namespace

TraceFormat blkparse_format() {
  return {"blkparse", "The text that blkparse makes of a blktrace capture", fit_blkparse, read_blkparse};
}

}  // namespace iowatt::trace

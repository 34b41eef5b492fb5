#include <fmt/core.h>

#include <algorithm>

#include "core/strings.h"
#include "workloads/trace/cells.h"
#include "workloads/trace/formats.h"

namespace iowatt {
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
         text.starts_with("input file");
}

/// D if the start of the file has any; else the kind that it has.
char default_blk_action(LineReader& lines) {
  std::string seen;
  std::vector<std::string> fields;
  for (const std::string_view line : lines.sample(4096)) {
    split_blk_line(line, fields);
    if (is_blk_event(fields)) seen += blk_action_of(fields);
    if (seen.ends_with('D')) break;
  }
  for (const char action : {'D', 'Q', 'I', 'C'}) {
    if (seen.find(action) != std::string::npos) return action;
  }
  return 'D';
}

void read_blk_request(const std::vector<std::string>& fields, TraceScan& scan) {
  const std::string rwbs = to_lower(fields[blk_rwbs]);
  if (rwbs.find_first_not_of("rwdfnsamebu") != std::string::npos) {
    throw InputError(
        fmt::format("field 'RWBS': {} is not a type of request, such as R or WS", quoted(fields[blk_rwbs])));
  }
  const ReadOptions& options = scan.options();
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
    return scan.count_other("commands that move no data");
  }
  const Timestamp time = parse_time_cell(fields[blk_time], options.time_unit.value_or(1_s));
  std::string device = fields[blk_device];
  device[device.find(',')] = ':';
  request.tag = scan.volume(device);
  scan.add(time, request);
}

void read_blkparse(const TraceFormat&, LineReader& lines, TraceScan& scan) {
  const char action = scan.options().event.empty() ? default_blk_action(lines) : scan.options().event[0];
  scan.set_clock(scan.options().time_unit.value_or(1_s));
  std::vector<std::string> fields;
  bool in_words = true;  // Titles come before the events, and a summary after them.
  for (std::string_view line; scan.release() && lines.next(line);) {
    if (is_blank_or_comment(line)) continue;
    split_blk_line(line, fields);
    in_words = !is_device_number(fields[blk_device]) && (in_words || starts_blk_summary(line));
    if (in_words) continue;
    try {
      if (!is_blk_event(fields))
        throw InputError("this is not an event: maj,min cpu sequence seconds pid action RWBS...");
      if (blk_action_of(fields) == action) {
        read_blk_request(fields, scan);
      } else {
        scan.count_other("messages and the other events of each request");
      }
    } catch (const InputError& error) {
      scan.bad_row(lines.where(), error.what());
    }
  }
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

}  // namespace iowatt

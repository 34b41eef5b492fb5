#include <fmt/core.h>

#include <algorithm>

#include "core/strings.h"
#include "workloads/trace/formats.h"
#include "workloads/trace/formats/cells.h"

namespace iowatt::trace {
namespace {

bool is_iolog_header(std::string_view line) {
  const std::string key = column_key(line);
  return key.find("fio") < 2 && key.find("version") != std::string::npos && key.find("iolog") != std::string::npos;
}

void split_iolog_line(std::string_view line, std::vector<std::string>& fields) {
  split_fields(line, ' ', fields);
  for (const char separator : {';', ','}) {
    if (fields.size() == 1) split_fields(line, separator, fields);
  }
  while (fields.size() > 1 && fields.back().empty()) fields.pop_back();
}

bool is_iolog_action(const std::string& word) {
  return !word.empty() && std::string_view(" add open close read write trim sync datasync sync_file_range wait ")
                                  .find(" " + to_lower(word) + " ") != std::string_view::npos;
}

/// 1 for a row that starts with a time (version 3), 0 for one that does not, nothing for any other line.
std::optional<std::size_t> iolog_file_column(const std::vector<std::string>& fields) {
  if ((fields.size() == 3 || fields.size() == 5) && is_iolog_action(fields[2]) && looks_numeric(fields[0])) return 1;
  if ((fields.size() == 2 || fields.size() == 4) && is_iolog_action(fields[1])) return 0;
  return std::nullopt;
}

/// `waited` is the clock of version 2, which moves by its `wait` rows alone.
void read_iolog_row(const std::vector<std::string>& fields, std::size_t file, std::uint64_t& waited,
                    AppendedRuns& clock, TraceScan& scan) {
  const ReadOptions& options = scan.options();
  const std::string action = fields.size() > file + 1 ? to_lower(fields[file + 1]) : "";
  if (!is_iolog_action(action))
    throw InputError(
        fmt::format("field 'action': {} is not read, write, trim, sync, wait, add, open or close", quoted(action)));
  if (action == "add") clock.may_restart();  // fio appends to a log that exists.
  if (action == "add" || action == "open" || action == "close") return;
  const Op op = action == "read" ? Op::read : action == "write" ? Op::write : action == "trim" ? Op::trim : Op::flush;
  const bool flush = op == Op::flush && action != "wait";
  if (fields.size() != file + 4 && !(op == Op::flush && fields.size() == file + (flush ? 2 : 3))) {
    throw InputError(fmt::format("the row has {} fields, and needs {}", fields.size(), file + 4));
  }
  const std::uint64_t offset = flush ? 0 : parse_count_cell(fields[file + 2], "offset");
  if (action == "wait") {
    waited += offset;
    return;
  }
  Request request =
      sized_request(op, offset, options.offset_unit.value_or(1_B),
                    flush ? 0 : parse_count_cell(fields[file + 3], "size"), options.size_unit.value_or(1_B));
  const Timestamp time = file == 0 ? Timestamp{waited} : parse_time_cell(fields[0], options.time_unit.value_or(1_us));
  request.tag = scan.volume(fields[file]);
  scan.add(clock.place(time), request);
}

void read_iolog(const TraceFormat&, LineReader& lines, TraceScan& scan) {
  scan.set_clock(scan.options().time_unit.value_or(1_us));
  std::vector<std::string> fields;
  std::optional<std::size_t> file;
  std::uint64_t waited = 0;
  AppendedRuns clock(scan.options().time_unit.value_or(1_us));
  for (std::string_view line; scan.release() && lines.next(line);) {
    if (is_blank_or_comment(line)) continue;
    split_iolog_line(line, fields);
    if (!iolog_file_column(fields) && is_iolog_header(line)) {
      file = line.find('3') == std::string_view::npos ? 0 : 1;
      clock.may_restart();
      continue;
    }
    if (!file) file = iolog_file_column(fields);
    if (!file) continue;  // A title.
    if (*file == 0) scan.set_untimed();
    try {
      read_iolog_row(fields, *file, waited, clock, scan);
    } catch (const InputError& error) {
      scan.bad_row(lines.where(), error.what());
    }
  }
}

FormatFit fit_iolog(const TraceFormat&, const ColumnSample&, SampleLines lines, const ReadOptions&) {
  if (std::ranges::any_of(lines, is_iolog_header)) return {FormatFit::Proof::header, lines.size()};
  // Without its first line, it is known by the rows that add and open a file.
  std::vector<std::string> fields;
  for (const std::string_view line : lines) {
    split_iolog_line(line, fields);
    if (iolog_file_column(fields) && equal_ignoring_case(fields.back(), "open")) return {FormatFit::Proof::shape};
  }
  return {};
}

}  // namespace

TraceFormat iolog_format() { return {"fio-iolog", "fio's write_iolog, versions 2 and 3", fit_iolog, read_iolog}; }

}  // namespace iowatt::trace

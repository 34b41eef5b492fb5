#include "core/text/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/limits.h"
#include "core/strings.h"
#include "core/text/line_reader.h"

namespace iowatt {
namespace {

struct TableShape {
  char separator = '\n';  ///< No line holds this one: a single column.
  std::size_t width = 1;
};

bool is_value(std::string_view cell) {
  if (cell.ends_with('%')) cell = trim(cell.substr(0, cell.size() - 1));
  if (cell.starts_with('>')) cell.remove_prefix(1);  // The last of some buckets.
  return looks_numeric(cell) || parse_date(cell);
}

/// The separator that cuts most of the lines into one number of fields.
TableShape find_shape(const std::vector<std::string_view>& lines, std::string_view separators) {
  TableShape best;
  std::size_t most = 0;
  std::vector<std::string> fields;
  for (const char separator : separators) {
    std::map<std::size_t, std::size_t> lines_by_width;
    bool values = false;
    for (const std::string_view line : lines) {
      split_fields(without_quoted_separators(line), separator, fields);
      ++lines_by_width[fields.size()];
      values = !is_value(trim(line)) && std::any_of(fields.begin(), fields.end(), is_value);
    }
    if (separator == '\t' && separators.size() > 1 && fields.size() > 1 && fields[0].ends_with(','))
      continue;  // Padding after a comma.
    // Spaces separate only what nothing else does, and not the words of a single column of text.
    if (separator == ' ' && (most > 0 || !values)) continue;
    // A few titles may lack the separator, but not the last line.
    const bool cuts_most = 2 * lines_by_width[1] < lines.size() || fields.size() > 1;
    for (const auto& [width, count] : lines_by_width) {
      // A later separator must do clearly better: decimal commas cut lines evenly too.
      // It is enough to cut the header too, into many more fields.
      const bool better = separator == best.separator
                              ? count >= most
                              : 2 * count > 3 * most || (count > most && width > best.width + 1);
      if (width < 2 || !better || !cuts_most) continue;
      best = {separator, width};
      most = count;
    }
  }
  return best;
}

bool next_record(LineReader& lines, char separator, Table::Row& row) {
  std::string_view line;
  do {
    if (!lines.next(line)) return false;
  } while (is_blank_or_comment(line));
  cut_record(line, lines, separator, row);
  return true;
}

std::size_t filled_cells(const Table::Row& row) {
  return row.cells.size() - static_cast<std::size_t>(std::count(row.cells.begin(), row.cells.end(), ""));
}

/// How many rows at the top are titles.
std::size_t count_titles(const std::vector<Table::Row>& rows, std::size_t width) {
  const auto has_values = [](const Table::Row& row) {
    return std::any_of(row.cells.begin(), row.cells.end(), is_value);
  };
  if (width == 1) {
    const auto first = static_cast<std::size_t>(std::find_if(rows.begin(), rows.end(), has_values) - rows.begin());
    return first == rows.size() || first == 0 || first > 5 ? 0 : first - 1;
  }
  std::size_t titles = 0;
  for (; titles + 1 < rows.size() && !is_value(rows[titles].cells[0]); ++titles) {
    const std::size_t filled = filled_cells(rows[titles]);
    const bool short_row = rows[titles].cells.size() != width && filled != filled_cells(rows[titles + 1]);
    const bool words_follow = !has_values(rows[titles + 1]);
    if (!(filled == 1 && (width > 2 || !rows[titles].cells[0].empty())) &&
        !(words_follow && (short_row || 2 * filled <= width))) {
      break;
    }
  }
  return titles;
}

bool starts_with_header(const std::vector<Table::Row>& rows) {
  const std::vector<std::string>& first = rows[0].cells;
  if (std::none_of(first.begin(), first.end(), is_value)) return true;
  if (rows.size() == 1 || is_value(first[0])) return false;
  for (std::size_t i = 0; i < std::min(first.size(), rows[1].cells.size()); ++i) {
    if (!is_value(first[i]) && !is_missing(first[i]) && is_value(rows[1].cells[i])) return true;
  }
  return false;
}

void name_columns(Table& table, std::size_t width) {
  table.has_header = starts_with_header(table.rows);
  if (table.has_header) table.columns = table.rows[0].cells;
  const std::vector<std::string>& first = table.rows[0].cells;
  if (!table.has_header) table.columns.resize(width);
  // Columns that are empty all the way down come from a separator at the end of each line.
  const auto is_unused = [&](std::size_t column) {
    return std::all_of(table.rows.begin(), table.rows.end(),
                       [&](const Table::Row& row) { return column >= row.cells.size() || row.cells[column].empty(); });
  };
  while (table.columns.size() > 1 && is_unused(table.columns.size() - 1)) table.columns.pop_back();
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    if (table.columns[i].empty()) table.columns[i] = std::to_string(i + 1);
  }
  if (!table.has_header) return;
  const std::vector<std::string> header = first;
  std::erase_if(table.rows, [&](const Table::Row& row) { return row.cells == header; });
}

/// A spreadsheet's last row of sums is no measurement.
void leave_out_total_row(Table& table) {
  const auto is_total = [](const Table::Row& row) { return is_total_cell(row.cells[0]); };
  if (table.rows.size() < 3 || !is_total(table.rows.back()) || std::ranges::count_if(table.rows, is_total) > 1) return;
  warn(to_text(Location{table.file, table.rows.back().line}) + ": this is a row of totals, and is left out");
  table.rows.pop_back();
}

DecimalMark find_decimal_mark(const Table& table) {
  bool comma = false;
  for (const Table::Row& row : table.rows) {
    for (const std::string& cell : row.cells) {
      const DecimalMark mark = decimal_mark_of(cell);
      if (mark == DecimalMark::point) return mark;
      comma |= mark == DecimalMark::comma;
    }
  }
  return comma ? DecimalMark::comma : DecimalMark::unknown;
}

}  // namespace

std::optional<std::size_t> Table::find(std::string_view name) const {
  for (const bool exact : {true, false}) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (exact ? columns[i] != name : column_key(columns[i]) != column_key(name)) continue;
      if (found) throw InputError({file}, fmt::format("two columns are named {}: rename one", quoted(name)));
      found = i;
    }
    if (found) return found;
  }
  return std::nullopt;
}

std::size_t Table::column(std::string_view name) const {
  if (const auto found = find(name)) return *found;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (name == std::to_string(i + 1)) return i;
  }
  throw InputError({file}, unknown_name("column", name, columns) + (has_header ? "" : "; the table has no header"));
}

double Table::number(const Row& row, std::size_t column) const { return number(row.cells[column], row.line, column); }

double Table::number(std::string_view cell, std::uint64_t line, std::size_t column) const {
  const Row row{line};
  if (cell.ends_with('%')) cell = trim(cell.substr(0, cell.size() - 1));
  std::optional<double> value;
  try {
    value = parse_decimal(cell, decimal_mark);
  } catch (const InputError& error) {
    fail(row, column, error.what());
  }
  if (!value) fail(row, column, cell.empty() ? "a number is missing" : quoted(cell) + " is not a number");
  return *value;
}

void Table::fail(const Row& row, std::size_t column, const std::string& cause) const {
  throw InputError({file, row.line},
                   fmt::format("column {}: {}", has_header ? quoted(columns[column]) : columns[column], cause));
}

bool is_missing(std::string_view cell) {
  for (const std::string_view word : {"", "na", "n/a", "#n/a", "nan", "null", "?", "-"}) {
    if (equal_ignoring_case(cell, word)) return true;
  }
  return false;
}

bool is_total_cell(std::string_view cell) {
  for (const std::string_view word : {"total", "totals", "grand total", "total:", "sum"}) {
    if (equal_ignoring_case(cell, word)) return true;
  }
  return false;
}

void cut_record(std::string_view line, LineReader& lines, char separator, Table::Row& row) {
  row.line = lines.where().line;
  for (std::string record = as_utf8(line, lines.name()); !split_fields(record, separator, row.cells);) {
    if (!lines.next(line) || record.size() > limits::line_bytes / 64) {
      throw InputError({lines.name(), row.line}, "a quote opens here and never closes");
    }
    record += ' ' + as_utf8(line, lines.name());
  }
}

Table read_table(LineReader& lines, char separator,
                 const std::function<void(const Location&, const std::string&)>& on_ragged_row) {
  const TableShape shape =
      find_shape(lines.sample(40), separator == 0 ? field_separators : std::string_view(&separator, 1));
  Table table{.file = lines.name(), .separator = shape.separator};
  std::size_t cells = 0;
  for (Table::Row row; next_record(lines, shape.separator, row); table.rows.push_back(row)) {
    cells += row.cells.size();
    if (row.cells.size() <= limits::table_columns && cells <= limits::table_cells) continue;
    throw InputError(lines.where(), fmt::format("the table is over the limit of {} columns or {} cells",
                                                limits::table_columns, limits::table_cells));
  }
  if (!table.rows.empty()) {
    const auto titles = static_cast<std::ptrdiff_t>(count_titles(table.rows, shape.width));
    table.rows.erase(table.rows.begin(), table.rows.begin() + titles);
    name_columns(table, shape.width);
    leave_out_total_row(table);
  }
  if (table.rows.empty()) throw InputError({table.file}, "there are no rows of data");
  const std::size_t width = table.columns.size();
  for (Table::Row& row : table.rows) {
    while (row.cells.size() > width && row.cells.back().empty()) row.cells.pop_back();
    if (row.cells.size() == width) continue;
    const std::string cause =
        fmt::format("this row has {} fields and the table has {} columns", row.cells.size(), width);
    if (!on_ragged_row) throw InputError({table.file, row.line}, cause);
    on_ragged_row({table.file, row.line}, cause);
  }
  std::erase_if(table.rows, [&](const Table::Row& row) { return row.cells.size() != width; });
  if (table.rows.empty()) throw InputError({table.file}, "there are no rows of data");
  table.decimal_mark = find_decimal_mark(table);
  return table;
}

Table read_table(const std::string& path) {
  std::optional<Table> table;
  for_each_member(path, [&](const std::string& name, ByteSource& bytes) {
    if (table) throw InputError({path}, "this is an archive of several files, and one table is needed");
    LineReader lines(name, bytes);
    table = read_table(lines);
  });
  return std::move(*table);
}

}  // namespace iowatt

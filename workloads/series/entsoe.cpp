#include "workloads/series/entsoe.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/strings.h"
#include "core/text/table.h"
#include "workloads/series/table_samples.h"

namespace iowatt::series {
namespace {

bool is_entsoe_header(std::string_view line) {
  const std::string text = to_lower(trim(line));
  return text.find("mtu") < 2 && text.find('(') != std::string::npos;
}

/// The old export has a name more in its header than its rows have fields, so it is no table for `read_table`.
Table read_entsoe_table(LineReader& lines) {
  Table table{.file = lines.name(), .has_header = true};
  Table::Row row;
  for (std::string_view line; lines.next(line);) {
    if (is_blank_or_comment(line) || (table.columns.empty() && !is_entsoe_header(line))) continue;
    if (table.columns.empty()) table.separator = line[std::min(line.find_first_of(",;\t|"), line.size() - 1)];
    cut_record(line, lines, table.separator, row);
    if (is_entsoe_header(line)) {
      if (!table.columns.empty() && table.columns != row.cells)
        throw InputError(lines.where(), "the header of another export stands here");
      table.columns = row.cells;
      continue;
    }
    if (row.cells.size() < 2 || row.cells.size() > table.columns.size()) {
      throw InputError(lines.where(), fmt::format("this row has {} fields and the table has {} columns",
                                                  row.cells.size(), table.columns.size()));
    }
    row.cells.resize(table.columns.size());
    for (const std::string& cell : row.cells) {
      if (table.decimal_mark == DecimalMark::unknown) table.decimal_mark = decimal_mark_of(cell);
    }
    table.rows.push_back(row);
  }
  if (table.rows.empty()) throw InputError({table.file}, "there are no rows below a header such as 'MTU (CET/CEST)'");
  return table;
}

/// "27/10/2024 02:00:00 (CEST)" as "2024-10-27 02:00:00 CEST".
std::string year_first(std::string_view written) {
  std::string text(trim(written));
  std::erase_if(text, [](char c) { return c == '(' || c == ')'; });
  if (text.size() < 10 || text.find_first_of("./") != 2) return text;
  return fmt::format("{}-{}-{}{}", text.substr(6, 4), text.substr(3, 2), text.substr(0, 2), text.substr(10));
}

std::size_t price_column(const Table& table, const SeriesSpec& spec) {
  if (!spec.column.empty()) return find_value_column(table, spec, {0});
  const auto is_price = [](const std::string& name) { return column_key(name).starts_with("dayaheadprice"); };
  const auto found = std::ranges::find_if(table.columns, is_price);
  if (found == table.columns.end()) return find_value_column(table, spec, {0});
  return static_cast<std::size_t>(found - table.columns.begin());
}

/// Keeps the rows of one area, and of its first sequence.
void keep_one_market(Table& table, const SeriesSpec& spec) {
  if (const auto area = table.find("Area")) {
    if (!spec.ids.empty())
      std::erase_if(table.rows, [&](const Table::Row& row) { return row.cells[*area] != spec.ids.front(); });
    if (table.rows.empty()) throw InputError({table.file}, "no row is of the area " + quoted(spec.ids.front()));
    for (const Table::Row& row : table.rows) {
      if (row.cells[*area] != table.rows[0].cells[*area]) table.fail(row, *area, "a second area: choose one with 'id'");
    }
  }
  const auto sequence = table.find("Sequence");
  const auto is_later = [&](const Table::Row& row) { return row.cells[*sequence].find_first_of("23456789") < 99; };
  if (sequence && !std::ranges::all_of(table.rows, is_later) && std::erase_if(table.rows, is_later) > 0)
    warn(fmt::format("{}: of its sequences of prices the first is taken", printable(table.file)));
}

}  // namespace

bool is_entsoe(std::string_view head) {
  return std::ranges::any_of(split(head.substr(0, 2048), '\n'), is_entsoe_header);
}

Samples read_entsoe(LineReader& lines, const SeriesSpec& spec) {
  Table table = read_entsoe_table(lines);
  keep_one_market(table, spec);
  const std::size_t price = price_column(table, spec);
  if (!spec.dating.zone && !located({table.file}, [&] { return TimeZone::of_column(table.columns[0]); }))
    throw InputError({table.file}, quoted(table.columns[0]) + " names no known zone: give the 'time_zone'");
  const TimeZone zone = spec.dating.zone_for(table.file, table.columns[0], "");
  Samples samples{.file = table.file, .dated = true, .heading = table.columns[price]};
  Duration unknown;
  for (const Table::Row& row : table.rows) {
    // The hour that the clocks skip has a blank row, and a price that is not yet known has a dash.
    if (is_missing(row.cells[price]) || equal_ignoring_case(row.cells[price], "n/e")) {
      if (samples.times.empty())
        warn(fmt::format("{}: its first rows have no price, and are left out", printable(table.file)));
      continue;
    }
    const std::size_t dash = row.cells[0].find(" - ");
    const std::string from = year_first(row.cells[0].substr(0, dash));
    const std::string to = dash == std::string::npos ? "" : year_first(row.cells[0].substr(dash + 3));
    const auto previous = samples.times.empty() ? std::nullopt : std::optional(samples.times.back());
    const auto start = located({table.file, row.line}, [&] { return zone.read(from, previous); });
    if (!start || !parse_date(to)) table.fail(row, 0, quoted(row.cells[0]) + " is not a range of dates, day first");
    if (start <= previous) table.fail(row, 0, "it is no later than the row before");
    if (previous && *start > samples.end) unknown += *start - samples.end;
    // Around a change of the clocks, the end may be written in either time. No price holds for over an hour.
    const std::int64_t minutes = (*parse_date(to) / 60'000'000'000 - *parse_date(from) / 60'000'000'000) % 60;
    samples.end = *start + 60_s * (minutes == 0 ? 60 : (minutes + 60) % 60);
    samples.times.push_back(*start);
    samples.values.push_back(table.number(row, price));
  }
  if (samples.times.empty()) throw InputError({table.file}, "no row has a price");
  if (unknown > Duration())
    warn(fmt::format("{}: {} have no price, and take the one before", printable(table.file), rounded(unknown)));
  return samples;
}

}  // namespace iowatt::series

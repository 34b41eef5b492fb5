#include <algorithm>

#include "workloads/series/timed_table.h"
#include "workloads/trace/formats/column_header.h"

namespace iowatt::trace {
namespace {

FormatFit fit_bitbrains(const TraceFormat&, const ColumnSample& sample, SampleLines, const ReadOptions&) {
  const auto names_disk = [](const std::string& name) { return column_key(name).starts_with("diskreadthroughput"); };
  if (std::ranges::any_of(sample.header, names_disk)) return {FormatFit::Proof::header};
  const auto is_number = [](const std::string& field) { return field.empty() || looks_numeric(field); };
  return {sample.width() == 11 && std::ranges::all_of(sample.rows[0], is_number) ? FormatFit::Proof::shape
                                                                                 : FormatFit::Proof::none};
}

void read_bitbrains(const TraceFormat&, LineReader& lines, TraceScan& scan) {
  const ReadOptions& options = scan.options();
  Table table =
      read_table(lines, 0, [&](const Location& where, const std::string& cause) { scan.bad_row(where, cause); });
  const auto columns = series::find_bitbrains_columns(table);
  if (!columns) throw InputError({table.file}, "this lacks the columns of a Bitbrains trace, such as 'CPU usage [%]'");
  const auto throughput = [&](const Table::Row& row, std::size_t column) {
    const double kibibytes = table.number(row, column);
    if (kibibytes < 0 || kibibytes > 1e9) table.fail(row, column, "a throughput is from 0 to 1e9 KB/s");
    return 1024 * kibibytes;
  };
  if (options.skip_bad_rows) {
    std::erase_if(table.rows, [&](const Table::Row& row) {
      try {
        if (!parse_date(row.cells[columns->time])) table.number(row, columns->time);
        throughput(row, columns->disk_read);
        throughput(row, columns->disk_write);
        return false;
      } catch (const InputError& error) {
        scan.bad_row({table.file, row.line}, error.what());
        return true;
      }
    });
    if (table.rows.empty()) return;
  }

  const series::TimedRows dated = series::bitbrains_rows(table, *columns, options.time_unit);
  const std::vector<series::TimedRow>& timed = dated.rows;
  const Duration usual = timed.back().end - timed.back().start;
  const auto size = static_cast<double>(options.request_size.value);
  std::vector<RateInterval> rows;
  for (const series::TimedRow& row : timed) {
    const double read = throughput(*row.row, columns->disk_read);
    const double all = read + throughput(*row.row, columns->disk_write);
    // Nothing was measured in a gap, so a row does not stretch over one.
    const Duration end = row.end - row.start > usual + usual / 2 ? row.start + usual : row.end;
    rows.push_back(
        {row.start, end, {all / size, all > 0 ? read / all : 1, options.sequential_share.value, size, size}});
  }
  scan.add_intervals({{"0", false, std::move(rows)}}, timed.back().end, dated.date);
}

}  // namespace

TraceFormat bitbrains_format() {
  return {"bitbrains", "Bitbrains (GWA-T-12): its disk columns as I/O, its CPU column as a series", fit_bitbrains,
          read_bitbrains};
}

}  // namespace iowatt::trace

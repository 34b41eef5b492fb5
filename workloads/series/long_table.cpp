#include "workloads/series/long_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/limits.h"
#include "core/strings.h"
#include "workloads/series/cloud_layouts.h"
#include "workloads/series/table_samples.h"
#include "workloads/series/time_column.h"

namespace iowatt::series {
namespace {

struct LoadColumns {
  std::size_t id = 0;
  std::size_t time = 0;
  std::size_t value = 0;
};

std::optional<LoadColumns> published_columns(const Table& head, SeriesFormat format) {
  const std::optional<CloudTable> layout = cloud_table_of(head);
  if (layout == CloudTable::alibaba_machine_loads) return LoadColumns{0, 1, 2};
  if (layout == CloudTable::alibaba_container_loads || (format == SeriesFormat::alibaba && head.columns.size() > 3))
    return LoadColumns{0, 2, 3};
  if (layout == CloudTable::azure_loads || (format == SeriesFormat::azure && head.columns.size() == 5))
    return LoadColumns{1, 0, 4};
  if (format != SeriesFormat::azure && format != SeriesFormat::alibaba) return std::nullopt;
  throw InputError({head.file}, "this lacks the columns of the format's table of loads");
}

}  // namespace

LongTables::LongTables(const SeriesSpec& spec, bool of_cpu, std::span<const std::string_view> wanted)
    : spec_(spec), of_cpu_(of_cpu), closed_(!wanted.empty()) {
  for (const std::string_view id : wanted) add_id(id);
}

bool LongTables::takes(LineReader& lines) const {
  if (!spec_.id_column.empty() || spec_.format == SeriesFormat::azure || spec_.format == SeriesFormat::alibaba)
    return true;
  const std::vector<std::string_view> sample = lines.sample(1);
  if (spec_.format != SeriesFormat::detect || !of_cpu_ || !spec_.time_column.empty() || sample.empty()) return false;
  if (std::ranges::count_if(sample[0], [](char c) { return field_separators.find(c) < field_separators.size(); }) < 4)
    return false;
  try {
    return published_columns(first_rows_of(lines), spec_.format).has_value();
  } catch (const InputError&) {
    return false;  // Whoever reads it as something else says what is wrong.
  }
}

std::uint32_t LongTables::add_id(std::string_view id) {
  const auto chosen = [&](const std::string& pattern) { return name_matches(pattern, std::string(id)); };
  kept_.push_back(spec_.ids.empty() || closed_ || std::ranges::any_of(spec_.ids, chosen));
  last_dates_.push_back(Duration() - never);
  if (ids_.size() % ids_a_batch == 0) batches_.emplace_back();
  return ids_.add(id);
}

std::optional<std::uint32_t> LongTables::id_in(const RowReader& row, std::size_t column) {
  const std::string_view id = row.cell(column);
  if (last_id_ < ids_.size() && ids_.name(last_id_) == id) return last_id_;
  if (const auto known = ids_.find(id)) return last_id_ = *known;
  if (id.empty()) row.fail(column, "the id is missing");
  if (closed_) return std::nullopt;
  if (ids_.size() == limits::guests || id.size() > limits::name_bytes)
    row.fail(column, fmt::format("over the limit of {} ids of {} bytes", limits::guests, limits::name_bytes));
  return add_id(id);
}

void LongTables::read(LineReader& lines) {
  RowReader row(lines);
  const Table& head = row.head();
  const bool published = spec_.id_column.empty();
  LoadColumns columns = published ? published_columns(head, spec_.format).value() : LoadColumns{};
  if (!published) columns = {head.column(spec_.id_column), find_time_column(head, spec_)};
  if (!published || !spec_.column.empty()) columns.value = find_value_column(head, spec_, {columns.id, columns.time});
  const TimeColumn times(head, columns.time, spec_.time_unit, spec_.dating);
  const bool marked = published || head.rows[0].cells[columns.value].ends_with('%');
  if (!common_) {
    common_ = {.file = head.file,
               .dated = times.dated(),
               .unit = marked ? CpuUnit::percent : CpuUnit::detect,
               .heading = head.columns[columns.value]};
  }
  if (common_->dated != times.dated() || (head.has_header && common_->heading != head.columns[columns.value]))
    throw InputError({head.file},
                     "its times or its values are of another kind than those of " + printable(common_->file));

  while (row.next()) {
    const std::optional<std::uint32_t> id = id_in(row, columns.id);
    foreign_rows_ += id ? 0U : 1U;
    if (!id || !kept_[*id]) continue;
    const std::string_view cell = row.cell(columns.value);
    // Alibaba marks what it did not measure with -1 or 101.
    const bool may_be_mark = cell.size() <= 4 && (published || cell.empty() || cell[0] < '0' || cell[0] > '9');
    if (may_be_mark && (is_missing(cell) || (published && (cell == "-1" || cell == "101")))) {
      ++unmeasured_rows_;
      continue;
    }
    const double value = row.number(columns.value);
    if (of_cpu_ && value < 0) row.fail(columns.value, "a CPU load cannot be negative");
    if (std::abs(value) > 1e30) row.fail(columns.value, "the value is too large");
    if (++kept_rows_ > limits::load_rows)
      throw InputError(row.where(), fmt::format("the loads are over the limit of {} rows", limits::load_rows));
    const Duration time = times.dated() ? last_dates_[*id] = times.read(row, last_dates_[*id]) : times.read(row);
    batches_[*id / ids_a_batch].push_back({time.value, value, *id});
  }
}

std::vector<Samples> LongTables::take_batch(std::size_t batch) {
  const std::deque<Row> rows = std::exchange(batches_[batch], {});
  std::vector<Samples> series(std::min<std::size_t>(ids_a_batch, ids_.size() - batch * ids_a_batch), *common_);
  std::array<std::size_t, ids_a_batch> counts{};
  for (const Row& row : rows) ++counts[row.id % ids_a_batch];
  for (std::size_t i = 0; i < series.size(); ++i) {
    series[i].id = ids_.name(batch * ids_a_batch + i);
    series[i].times.reserve(counts[i]);
    series[i].values.reserve(counts[i]);
  }
  for (const Row& row : rows) {
    series[row.id % ids_a_batch].times.push_back(Duration(row.nanoseconds));
    series[row.id % ids_a_batch].values.push_back(double{row.value});
  }
  return series;
}

std::size_t LongTables::put_in_order(Samples& samples) const {
  const std::size_t rows = samples.times.size();
  if (std::ranges::adjacent_find(samples.times, std::greater_equal()) != samples.times.end()) {
    std::vector<std::size_t> order(rows);
    std::iota(order.begin(), order.end(), 0);
    const std::vector<Duration> times = std::exchange(samples.times, {});
    const std::vector<double> values = std::exchange(samples.values, {});
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return times[i]; });
    for (std::size_t i = 0; i < rows; ++i) {
      if (i + 1 < rows && times[order[i + 1]] == times[order[i]]) continue;
      samples.times.push_back(times[order[i]]);
      samples.values.push_back(values[order[i]]);
    }
  }
  // The last row lasts for the usual gap of those just before it.
  std::vector<Duration> gaps;
  for (std::size_t i = samples.times.size(); i > 1 && gaps.size() < 9; --i)
    gaps.push_back(samples.times[i - 1] - samples.times[i - 2]);
  std::ranges::sort(gaps);
  if (rows > 0)
    samples.end = samples.times.back() + (gaps.empty() ? spec_.interval.value_or(300_s) : gaps[(gaps.size() - 1) / 2]);
  return rows - samples.times.size();
}

std::vector<Samples> LongTables::finish() && {
  std::vector<Samples> all;
  if (!common_) return all;
  std::uint64_t repeated_rows = 0;
  for (std::size_t batch = 0; batch < batches_.size(); ++batch) {
    for (Samples& samples : take_batch(batch)) {
      if (!closed_ && samples.times.empty()) continue;
      repeated_rows += put_in_order(samples);
      all.push_back(std::move(samples));
    }
  }
  if (kept_rows_ == 0) {
    throw InputError({common_->file}, closed_             ? "none of its ids is in the table of guests"
                                      : spec_.ids.empty() ? "no row has a value"
                                                          : "none of its ids matches 'id'");
  }
  if (4 * repeated_rows > kept_rows_ + 4)
    throw InputError({common_->file}, "many rows have the id and the time of another, so an id holds several series");
  for (const auto& [count, what] :
       {std::pair{foreign_rows_, "are of ids that are not among the guests, and are left out"},
        {unmeasured_rows_, "have no value, so the one before holds"},
        {repeated_rows, "repeat an id and a time; of each such group the last counts"}}) {
    if (count > 0) warn(fmt::format("{}: {} rows {}", printable(common_->file), count, what));
  }
  return all;
}

}  // namespace iowatt::series

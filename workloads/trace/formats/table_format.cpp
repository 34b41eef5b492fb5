#include <fmt/core.h>

#include <algorithm>

#include "core/strings.h"
#include "workloads/series/timed_table.h"
#include "workloads/trace/formats/column_header.h"

namespace iowatt::trace {
namespace {

std::size_t named_table_column(const ColumnSample& sample, const std::string& name) {
  for (std::size_t i = 0; i < sample.header.size(); ++i) {
    if (column_key(sample.header[i]) == column_key(name)) return i;
  }
  for (std::size_t i = 0; i < sample.width(); ++i) {
    if (name == std::to_string(i + 1)) return i;
  }
  throw InputError(unknown_name("column", name, sample.header) +
                   (sample.header.empty()
                        ? fmt::format("; there is no header, so give a number from 1 to {}", sample.width())
                        : ""));
}

/// A table may lack times if they are not used, or if no column is left that could hold them.
bool may_lack_times(const ColumnSample& sample, const ReadOptions& options) {
  const auto has_role = [](const std::string& name) { return name.empty() || role_of_column(name) != Role::other; };
  const auto named = std::ranges::count_if(options.columns, [](const std::string& name) { return !name.empty(); });
  return options.times_ignored || static_cast<std::size_t>(named) == sample.width() ||
         (sample.header.size() == sample.width() && std::ranges::all_of(sample.header, has_role) &&
          !sample.header[0].empty());
}

std::size_t usual_table_column(const ColumnSample& sample, Role role, bool optional) {
  std::vector<std::string> names;
  std::size_t found = ColumnLayout::absent;
  for (std::size_t i = 0; i < sample.header.size(); ++i) {
    if (role_of_column(sample.header[i]) != role) continue;
    names.push_back(quoted(sample.header[i]));
    found = i;
  }
  const std::string_view name = role_names[static_cast<std::size_t>(role)];
  if (names.size() == 1 || (names.empty() && optional)) return found;
  throw InputError(fmt::format("say which column is the {}{} with 'columns' (--columns {}=NAME)", name,
                               names.empty() ? "" : " (" + join(names, " or ") + ")", name));
}

Duration table_time_unit(const ColumnSample& sample, const ColumnLayout& layout, std::string_view name) {
  const std::vector<std::string>& first = sample.rows[0];
  const std::string cell = layout[Role::time] < first.size() ? first[layout[Role::time]] : "";
  if (parse_date(cell)) return 1_s;
  if (const auto named = time_unit_of(name)) return Duration(*named);
  if (const auto unit = series::unix_time_unit(parse_decimal(cell).value_or(0))) return *unit;
  throw InputError("the times could be in s, ms, us or ns: say which with 'time_unit' (--time-unit)");
}

ColumnLayout table_layout(const ColumnSample& sample, const ReadOptions& options) {
  if (sample.rows.empty()) throw InputError("the table holds no requests");
  ColumnLayout layout{.separator = sample.separator};
  for (std::size_t role = 0; role < role_count; ++role) {
    const std::string& name = options.columns[role];
    const bool optional = static_cast<Role>(role) == Role::volume ||
                          (static_cast<Role>(role) == Role::time && may_lack_times(sample, options));
    layout.at[role] =
        name.empty() ? usual_table_column(sample, static_cast<Role>(role), optional) : named_table_column(sample, name);
  }
  const auto name_of = [&](Role role) {
    return layout[role] < sample.header.size() ? sample.header[layout[role]] : "";
  };
  layout.width = std::max({sample.width(), layout.needed()});
  layout.mark = sample.mark_of(layout[Role::time]);
  layout.offset_unit = size_unit_of_column(name_of(Role::offset)).value_or(1_B);
  layout.size_unit = size_unit_of_column(name_of(Role::size)).value_or(1_B);
  if (!options.time_unit && layout[Role::time] != ColumnLayout::absent)
    layout.time_unit = table_time_unit(sample, layout, name_of(Role::time));
  const std::string size_key = column_key(name_of(Role::size));
  const std::string offset_key = column_key(name_of(Role::offset));
  if (!options.offset_unit && (offset_key == "block" || offset_key == "blkno")) {
    throw InputError("the addresses count blocks: give their size with 'offset_unit' (--offset-unit)");
  }
  if (!options.size_unit && (size_key == "count" || size_key == "bcount")) {
    throw InputError("the sizes could be in bytes, sectors or blocks: say which with 'size_unit' (--size-unit)");
  }
  layout.override_units(options);
  return layout;
}

FormatFit fit_any_table(const TraceFormat&, const ColumnSample& sample, SampleLines, const ReadOptions&) {
  for (const Role role : {Role::op, Role::offset, Role::size}) {
    if (std::ranges::none_of(sample.header, [&](const std::string& name) { return role_of_column(name) == role; }))
      return {};
  }
  return {FormatFit::Proof::usual_names};
}

void read_any_table(const TraceFormat&, LineReader& lines, TraceScan& scan) {
  const ColumnSample sample = cut_sample(lines.sample(format_sample_lines));
  read_column_rows(located({lines.name()}, [&] { return table_layout(sample, scan.options()); }), lines, scan);
}

}  // namespace

TraceFormat table_format() {
  return {"table", "Any table of requests, with usual names in its header or with 'columns'", fit_any_table,
          read_any_table};
}

}  // namespace iowatt::trace

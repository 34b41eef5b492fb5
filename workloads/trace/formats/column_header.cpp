#include "workloads/trace/formats/column_header.h"

#include <algorithm>
#include <map>

#include "core/strings.h"

namespace iowatt::trace {
namespace {

constexpr std::pair<std::string_view, Bytes> column_size_units[] = {
    {"bytes", 1_B}, {"byte", 1_B},  {"sectors", 512_B}, {"sector", 512_B}, {"kib", 1_KiB},
    {"kb", 1_KiB},  {"mib", 1_MiB}, {"lba", 512_B},     {"lbn", 512_B}};

Role role_of_key(const std::string& key) {
  constexpr std::array<std::string_view, role_count> usual = {
      " time timestamp ts t arrival arrivaltime issuetime starttime datetime date ",
      " op type iotype opcode operation rw rwbs direction dir action accesstype optype flags ",
      " offset address addr lba lbn sector startsector blkno block pos position off iooffset ",
      " size length len bytes sectors count iosize nbytes bcount requestsize accesseddatasize ",
      " volume volumeid vol device deviceid dev devno disk diskid disknumber lun asu containerid "};
  for (std::size_t role = 0; role < role_count; ++role) {
    if (usual[role].find(" " + key + " ") != std::string_view::npos) return static_cast<Role>(role);
  }
  return Role::other;
}

}  // namespace

std::size_t ColumnSample::width() const {
  std::map<std::size_t, std::size_t> counts;
  std::size_t filled = 0;
  for (const auto& row : rows) {
    ++counts[row.size()];
    for (std::size_t i = filled; i < row.size(); ++i) filled = row[i].empty() ? filled : i + 1;
  }
  std::size_t best = 0;
  std::size_t most = 0;
  for (const auto& [fields, count] : counts) {
    if (count > most || (count == most && fields == rows[0].size())) best = fields;
    most = std::max(most, count);
  }
  return std::min(best, filled);
}

DecimalMark ColumnSample::mark_of(std::size_t column) const {
  for (const auto& row : rows) {
    const DecimalMark mark = column < row.size() ? decimal_mark_of(row[column]) : DecimalMark::unknown;
    if (mark != DecimalMark::unknown) return mark;
  }
  return DecimalMark::unknown;
}

std::size_t ColumnSample::count_sound(const ColumnLayout& layout, const ReadOptions& options) const {
  std::size_t sound = 0;
  for (std::size_t i = 0; i < rows.size() && (i < 8 || sound > 0); ++i) {
    try {
      parse_column_row(layout, rows[i], options);
      ++sound;
    } catch (const InputError&) {
      continue;
    }
  }
  return sound;
}

namespace {

/// For rows of `least` fields or more.
std::optional<ColumnSample> cut_into(SampleLines lines, std::size_t least, bool must) {
  ColumnSample sample;
  std::vector<std::string> fields;
  std::size_t most = 0;
  for (const char separator : field_separators) {
    std::size_t cut = 0;
    for (const std::string_view line : lines) {
      if (line.find_first_of(separator == ' ' ? " \t" : std::string_view(&separator, 1)) == std::string_view::npos)
        continue;
      split_fields(without_quoted_separators(line), separator, fields);
      if (fields.size() >= least && !is_title_row(fields)) ++cut;
    }
    // A later separator must do clearly better: thousands and decimal commas cut lines too.
    if (2 * cut <= 3 * most) continue;
    most = cut;
    sample.separator = separator;
  }
  if (most == 0 && !must) return std::nullopt;
  for (const std::string_view line : lines) {
    split_fields(line, sample.separator, fields);
    if (!is_title_row(fields)) {
      sample.rows.push_back(fields);
    } else if (sample.rows.empty() && std::ranges::count_if(fields, [](const auto& f) { return !f.empty(); }) >=
                                          static_cast<std::ptrdiff_t>(least)) {
      sample.header = fields;
    }
  }
  return sample;
}

}  // namespace

ColumnSample cut_sample(SampleLines lines) {
  // Only a table without times has as few as three.
  std::optional<ColumnSample> sample = cut_into(lines, 4, false);
  return sample ? *sample : *cut_into(lines, 3, true);
}

Role role_of_column(std::string_view name) {
  if (const Role role = role_of_key(column_key(name)); role != Role::other) return role;
  if (!time_unit_of(name) && !size_unit_of_column(name)) return Role::other;
  name = name.substr(0, name.find_last_not_of(" ])") + 1);
  return role_of_key(column_key(name.substr(0, name.find_last_of(" _-[("))));
}

std::optional<Bytes> size_unit_of_column(std::string_view name) {
  const std::string key = column_key(name);
  for (const auto& [word, unit] : column_size_units) {
    if (key.ends_with(word)) return unit;
  }
  return std::nullopt;
}

}  // namespace iowatt::trace

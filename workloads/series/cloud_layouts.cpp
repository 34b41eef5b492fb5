#include "workloads/series/cloud_layouts.h"

#include "core/strings.h"

namespace iowatt::series {

std::optional<CloudTable> cloud_table_of(const Table& head) {
  const std::vector<std::string>& cells = head.rows[0].cells;
  const std::size_t width = cells.size();
  if (head.has_header || width < 5) return std::nullopt;
  const auto is_number = [&](std::size_t column) { return looks_numeric(cells[column]); };
  const auto starts = [&](std::size_t column, const char* prefix) {
    return to_lower(cells[column]).starts_with(prefix);
  };
  // Columns that are blank in all of the first rows are not counted.
  if (starts(0, "c_") && starts(1, "m_") && is_number(2)) {
    if (width == 8 && !cells[3].empty() && !is_number(3)) return CloudTable::alibaba_containers;
    return CloudTable::alibaba_container_loads;
  }
  if (starts(0, "m_") && is_number(1))
    return width == 7 && !is_number(6) ? CloudTable::alibaba_machines : CloudTable::alibaba_machine_loads;
  if (width == 11 && !is_number(0) && is_number(3) && is_number(4) && !is_number(8)) return CloudTable::azure_vms;
  if (width == 5 && is_number(0) && !is_number(1) && is_number(2) && is_number(3) && is_number(4) &&
      head.number(head.rows[0], 2) <= head.number(head.rows[0], 4) &&
      head.number(head.rows[0], 4) <= head.number(head.rows[0], 3)) {
    return CloudTable::azure_loads;  // The least, the most and the mean.
  }
  return std::nullopt;
}

}  // namespace iowatt::series

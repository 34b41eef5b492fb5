#pragma once

#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "energy/ledger.h"
#include "sim/results/figures/section.h"
#include "sim/results/tables/table_writer.h"

namespace iowatt::results {

/// The columns of a CSV file, each declared once: a name, a meaning, and how its cell comes from a `Row`. The same
/// declarations give the header, the rows and the table's section in the manual.
template <class Row>
class ColumnList {
public:
  /// Writes the cell of the column that has this name.
  using Cell = void (*)(const Row& row, std::string_view name, TableWriter& writer);

  ColumnList(std::string_view file, std::string_view lead) : section_{file, lead, {}} {}

  /// `Value` is a lambda without captures. It returns a text, a flag, a number, or an optional double.
  template <class Value>
  ColumnList& add(std::string name, std::string_view meaning, Value /*value*/) {
    return custom(std::move(name), meaning, [](const Row& row, std::string_view column, TableWriter& writer) {
      write_cell(writer, column, Value()(row));
    });
  }
  ColumnList& custom(std::string name, std::string_view meaning, Cell cell) {
    section_.fields.push_back({name, meaning});
    columns_.push_back({std::move(name), cell});
    return *this;
  }
  /// Adds `energy_total_j` with that meaning, and a column for each of `Parts`, all from the row's `energy`.
  template <Part... Parts>
  ColumnList& energy(std::string_view meaning) {
    add("energy_total_j", meaning, [](const Row& row) { return row.energy.total().value; });
    (columns_.push_back({part_column(Parts), write_part<Parts>}), ...);
    section_.fields.push_back({"energy_PART_j", "Its share of each part of `energy_j` that it can have"});
    return *this;
  }

  /// Without this call the first row brings the header, and a table with no rows is an empty file.
  void write_header(TableWriter& writer) const {
    std::string header;
    for (const Column& column : columns_) header.append(header.empty() ? "" : ",").append(column.name);
    writer.name_columns(header);
  }
  void write(TableWriter& writer, const Row& row) const {
    for (const Column& column : columns_) column.cell(row, column.name, writer);
    writer.end_row();
  }
  const ResultSection& section() const { return section_; }

private:
  struct Column {
    std::string name;
    Cell cell;
  };

  template <class Value>
  static void write_cell(TableWriter& writer, std::string_view column, const Value& value) {
    if constexpr (std::is_same_v<Value, bool>) {
      writer.flag(column, value);
    } else if constexpr (std::is_arithmetic_v<Value>) {
      writer.number(column, static_cast<double>(value));
    } else if constexpr (std::is_convertible_v<Value, std::string_view>) {
      writer.text(column, value);
    } else {
      writer.number(column, value);
    }
  }
  static std::string part_column(Part part) {
    return std::string("energy_") + part_names[static_cast<std::size_t>(part)] + "_j";
  }
  template <Part Which>
  static void write_part(const Row& row, std::string_view column, TableWriter& writer) {
    writer.number(column, row.energy[Which].value);
  }

  ResultSection section_;
  std::vector<Column> columns_;
};

}  // namespace iowatt::results

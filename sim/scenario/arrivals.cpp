#include "sim/scenario/arrivals.h"

#include <algorithm>
#include <cctype>

#include "core/table.h"

namespace iowatt {
namespace {

/// One column of the table. Its cells may be empty, and it may be missing.
class ArrivalColumn {
public:
  ArrivalColumn(const Table& table, std::optional<std::size_t> index) : table_(table), index_(index) {}

  bool given(const Table::Row& row) const { return index_ && !is_missing(row.cells[*index_]); }
  double number(const Table::Row& row) const {
    const double value = table_.number(row, *index_);
    if (value < 0) fail(row, "it is negative");
    return value;
  }
  /// A bare number is seconds.
  Duration time(const Table::Row& row) const {
    const std::string& cell = row.cells[*index_];
    return !cell.empty() && std::isalpha(static_cast<unsigned char>(cell.back())) != 0 ? quantity<Duration>(row)
                                                                                       : from_seconds(number(row));
  }
  template <class V>
  V quantity(const Table::Row& row) const {
    Node cell = Node::scalar(row.cells[*index_], {table_.file, row.line});
    cell.key = table_.columns[*index_];
    if (table_.separator != ',') std::replace(cell.text.begin(), cell.text.end(), ',', '.');
    return Value<V>::read(cell);
  }
  [[noreturn]] void fail(const Table::Row& row, const std::string& cause) const { table_.fail(row, *index_, cause); }

private:
  const Table& table_;
  std::optional<std::size_t> index_;
};

}  // namespace

std::vector<Arrival> read_arrivals(const std::string& path) {
  const Table table = read_table(path);
  const ArrivalColumn start(table, table.column("start"));
  const ArrivalColumn end(table, table.find("end"));
  const ArrivalColumn lifetime(table, table.find("lifetime"));
  const ArrivalColumn cores(table, table.find("cores"));
  const ArrivalColumn memory(table, table.find("memory"));
  for (const std::string& name : table.columns) {
    const auto known = {table.find("start"), table.find("end"), table.find("lifetime"), table.find("cores"),
                        table.find("memory")};
    if (std::find(known.begin(), known.end(), table.find(name)) == known.end()) {
      warn(path + ": the column '" + name + "' is not used; arrivals take start, end, lifetime, cores and memory");
    }
  }
  std::vector<Arrival> arrivals;
  for (const Table::Row& row : table.rows) {
    Arrival& arrival = arrivals.emplace_back(Arrival{start.time(row)});
    if (lifetime.given(row)) arrival.lifetime = lifetime.time(row);
    if (end.given(row)) {
      if (end.time(row) < arrival.start) end.fail(row, "it is before the start");
      arrival.lifetime = end.time(row) - arrival.start;
    }
    if (cores.given(row)) arrival.cores = cores.number(row);
    if (arrival.cores == 0) cores.fail(row, "a guest needs more than 0 cores");
    if (memory.given(row)) arrival.memory = memory.quantity<Bytes>(row);
  }
  return arrivals;
}

}  // namespace iowatt

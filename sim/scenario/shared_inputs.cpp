#include "sim/scenario/shared_inputs.h"

#include <map>

#include "workloads/catalog/catalog.h"

namespace iowatt::scenario {

std::shared_ptr<const Workload> shared_workload(const Node& io) {
  static std::map<std::string, std::shared_ptr<const Workload>> loaded;
  auto& workload = loaded[io.folder + "\n" + to_text(io)];
  if (!workload) workload = load_workload(io);
  return workload;
}

std::shared_ptr<const series::GuestTable> shared_guest_table(const Node& node) {
  static std::map<std::string, std::shared_ptr<const series::GuestTable>> loaded;
  auto& table = loaded[node.folder + "\n" + to_text(node)];
  if (!table) table = std::make_shared<const series::GuestTable>(series::load_guest_table(node));
  return table;
}

std::shared_ptr<const series::SeriesSet> shared_cpu_series(const Node& map, double cores,
                                                           const series::GuestTable* table) {
  static std::map<std::tuple<std::string, double, const series::GuestTable*>, std::shared_ptr<const series::SeriesSet>>
      loaded;
  auto& series = loaded[{map.folder + "\n" + to_text(map), cores, table}];
  if (!series) series = series::load_series(map, series::SeriesKind::cpu, cores, table);
  return series;
}

const std::shared_ptr<const Workload>& filling_workload() {
  static const auto workload = load_workload(parse_yaml("{rw: write, bs: 1m, iodepth: 4, size: 100%}", "built in"));
  return workload;
}

}  // namespace iowatt::scenario

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/node.h"
#include "core/units.h"

namespace iowatt {
class ParamTable;
}

namespace iowatt::series {

/// A row of a table of guests.
struct Arrival {
  Duration start;
  Duration lifetime = never;
  std::optional<double> cores;
  std::optional<Bytes> memory;
  std::optional<double> load;  ///< Its mean share of its cores.
  std::string id;              ///< Empty when the table has none.
};

struct GuestTable {
  std::string file;
  std::vector<Arrival> rows;
  Duration origin;     ///< Time 0 of the rows, on the file's own clock.
  bool dated = false;  ///< That clock counts from 1970.
};

/// From a path, or from a map with `table`.
GuestTable load_guest_table(const Node& node);

/// The keys of that map.
const ParamTable& guest_table_params();

}  // namespace iowatt::series

#pragma once

#include <optional>

#include "core/text/table.h"

namespace iowatt::series {

/// The tables that cloud providers have published. None has a header.
enum class CloudTable {
  azure_vms,
  azure_loads,
  alibaba_containers,
  alibaba_container_loads,
  alibaba_machines,
  alibaba_machine_loads
};

/// From the width of a table and the form of its first row.
std::optional<CloudTable> cloud_table_of(const Table& head);

}  // namespace iowatt::series

#pragma once

#include <array>

#include "sim/engine/outcome.h"
#include "sim/results/sheet.h"
#include "sim/scenario/inventory.h"

namespace iowatt {

/// The tables of a run. Each starts with the column `run`, and is an empty file when it has no rows.
inline constexpr std::array run_sheet_names = {"hosts.csv",   "drives.csv", "guests.csv",
                                               "volumes.csv", "links.csv",  "windows.csv"};

void add_window_row(Sheet& sheet, const std::string& run, const Reading& from, const Reading& to,
                    std::size_t violating);

/// All but windows.csv, which grows as the run goes.
void write_run_sheets(const std::string& folder, const std::string& run, const Inventory& inventory,
                      const Outcome& outcome);

}  // namespace iowatt

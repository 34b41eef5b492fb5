#pragma once

#include <array>
#include <vector>

#include "sim/engine/outcome.h"
#include "sim/engine/state/journal.h"
#include "sim/results/figures/section.h"
#include "sim/results/tables/table_writer.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::results {

inline constexpr const char* violations_file = "violations.csv";
inline constexpr const char* events_file = "events.csv";
inline constexpr const char* windows_file = "windows.csv";
/// The tables of a run. Each starts with the column `run`, and may be an empty file when it has no rows.
inline constexpr std::array run_sheet_names = {"hosts.csv", "drives.csv",    "guests.csv", "volumes.csv",
                                               "links.csv", violations_file, events_file,  windows_file};

void add_window_row(TableWriter& writer, const std::string& run, const engine::Reading& from, const engine::Reading& to,
                    std::size_t violating, std::optional<Duration> p99);

void name_event_columns(TableWriter& writer);
void add_event_row(TableWriter& writer, const std::string& run, Duration time, const engine::Event& event);

/// Writes all tables but the events and the windows, which grow as the run goes.
void write_run_tables(const std::string& folder, const std::string& run, const scenario::Inventory& inventory,
                      const engine::Outcome& outcome);

/// What each column of each table means.
std::vector<ResultSection> run_table_sections();

}  // namespace iowatt::results

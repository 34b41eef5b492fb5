#include <fmt/core.h>

#include "sim/results/figures/run_figures.h"
#include "sim/results/tables/run_tables.h"
#include "sim/results/tables/study_tables.h"
#include "sim/study/folder/study_folder.h"
#include "sim/study/verdict/statistics.h"
#include "tools/manual/manual.h"

namespace iowatt::manual {

std::string results_page() {
  std::string text = R"(# Reference: results

Written by `iowatt manual results`. [Studies](../guides/studies.md) explains the files of a study.

A name ends with its unit: `_s` for seconds, `_us` for microseconds, `_j` for joules and `_w` for watts. A `_share` runs
from 0 to 1. In the tables, an unknown figure is an empty cell, and a flag is `TRUE` or `FALSE`. A name that a
spreadsheet would take for a formula starts with an apostrophe. Later releases may add fields and columns.
)";
  std::vector<results::ResultSection> sections = results::run_table_sections();
  sections.insert(sections.begin(), {study::summary_section(), results::run_section(), study::group_section(),
                                     results::groups_table_section()});
  for (const results::ResultSection& section : sections) {
    text += fmt::format("\n## {}\n\n{}\n\n| Name | Meaning |\n|---|---|\n", section.name, section.lead);
    for (const results::ResultField& field : section.fields)
      text += fmt::format("| `{}` | {} |\n", field.name, field.meaning);
  }
  return text;
}

}  // namespace iowatt::manual

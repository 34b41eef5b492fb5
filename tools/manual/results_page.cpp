#include <fmt/core.h>

#include "sim/results/tables/dictionary.h"
#include "tools/manual/manual.h"

namespace iowatt::manual {

std::string results_page() {
  std::string text = R"(# Reference: results

Written by `iowatt manual results`. [Studies](../guides/studies.md) explains the files of a study.

A name ends with its unit: `_s` for seconds, `_us` for microseconds, `_j` for joules and `_w` for watts. A `_share` runs
from 0 to 1. In the tables, an unknown figure is an empty cell, and a flag is `TRUE` or `FALSE`. A name that a
spreadsheet would take for a formula starts with an apostrophe. Later releases may add fields and columns.
)";
  for (const results::ResultSection& section : results::result_dictionary()) {
    text += fmt::format("\n## {}\n\n{}\n\n| Name | Meaning |\n|---|---|\n", section.name, section.lead);
    for (const results::ResultField& field : section.fields)
      text += fmt::format("| `{}` | {} |\n", field.name, field.meaning);
  }
  return text;
}

}  // namespace iowatt::manual

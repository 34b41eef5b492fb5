#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace iowatt::results {

/// A field of a JSON object, by its dotted path, or a column of a table.
struct ResultField {
  std::string_view name;
  std::string_view meaning;
};

/// A file of a study, or one kind of object within summary.json.
struct ResultSection {
  std::string_view name;
  std::string_view lead;
  std::vector<ResultField> fields;
};

/// Every field and column that a study writes. The manual's page is made from it, and a test holds it to real output.
std::span<const ResultSection> result_dictionary();

}  // namespace iowatt::results

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace iowatt::results {

/// A field of a JSON object, by its dotted path, or a column of a table.
struct ResultField {
  std::string name;
  std::string_view meaning;
};

/// What the manual says of a file of a study, or of one kind of object within summary.json. It is made from the
/// declarations that write the file.
struct ResultSection {
  std::string_view name;
  std::string_view lead;
  std::vector<ResultField> fields;
};

}  // namespace iowatt::results

#pragma once

#include <string>
#include <utility>
#include <vector>

#include "sim/results/figures/json.h"
#include "sim/results/figures/section.h"

namespace iowatt::results {

/// The fields of a JSON object, each declared once: a name, a meaning, and how its value comes from a `Source`.
template <class Source>
class FieldList {
public:
  FieldList(std::string_view name, std::string_view lead) : section_{name, lead, {}} {}

  /// A field whose value is null is left out.
  FieldList& add(std::string name, std::string_view meaning, Json (*value)(const Source&)) {
    section_.fields.push_back({std::move(name), meaning});
    values_.push_back(value);
    return *this;
  }

  Json object_of(const Source& source) const {
    Json object = Json::object();
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (Json value = values_[i](source); !value.is_null()) object[section_.fields[i].name] = std::move(value);
    }
    return object;
  }
  const ResultSection& section() const { return section_; }

private:
  ResultSection section_;
  std::vector<Json (*)(const Source&)> values_;
};

}  // namespace iowatt::results

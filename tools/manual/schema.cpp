#include <map>

#include "core/strings.h"
#include "devices/drive_kinds.h"
#include "sim/results/figures/json.h"
#include "sim/scenario/scenario.h"
#include "tools/manual/manual.h"

namespace iowatt::manual {
namespace {

class SchemaWriter {
public:
  results::Json scenario() {
    results::Json schema = {{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "iowatt scenario"}};
    schema.update(map_of(scenario::scenario_params()));
    schema["properties"]["policy"]["anyOf"] = policies();
    schema["definitions"] = definitions_;
    return schema;
  }

private:
  results::Json map_of(const ParamTable& table) {
    results::Json properties = results::Json::object();
    const Node defaults = table.defaults();
    for (const Param& param : table.params()) {
      results::Json& property = properties[param.name] = {{"description", param.help}, {"anyOf", forms_of(param)}};
      const Node* value = defaults.find(param.name);
      if (value != nullptr && value->is_list() && value->items.size() == 1) value = &value->items.front();
      if (value != nullptr && value->is_scalar() && !value->text.empty()) property["default"] = json_of(*value);
    }
    return {{"type", "object"}, {"properties", properties}, {"additionalProperties", false}};
  }

  results::Json reference_to(const ParamTable& table, const std::string& key) {
    const auto [entry, is_new] =
        names_.try_emplace(&table, definitions_.contains(key) ? key + std::to_string(names_.size()) : key);
    if (is_new) {
      definitions_[entry->second] = nullptr;
      results::Json definition = map_of(table);
      definitions_[entry->second] = std::move(definition);
    }
    return {{"$ref", "#/definitions/" + entry->second}};
  }

  results::Json drive() {
    results::Json any_kind = map_of(drive_params(drive_kinds().front()));
    for (const DriveKind kind : drive_kinds()) any_kind["properties"].update(map_of(drive_params(kind))["properties"]);
    for (results::Json& property : any_kind["properties"]) property.erase("default");
    for (const char* key : {"base", "count", "kind", "version"}) any_kind["properties"][key] = results::Json::object();
    definitions_["drive"] = any_kind;
    return {{"$ref", "#/definitions/drive"}};
  }

  results::Json form_of(const Param& param, const std::string& type) {
    if (type == "map" && (param.name == "devices" || param.name == "device")) return drive();
    if (type == "map")
      return param.nested != nullptr ? reference_to(*param.nested, param.name) : results::Json{{"type", "object"}};
    if (type == "choice") return {{"enum", param.choices}};
    if (type == "boolean") return {{"type", {"boolean", "integer"}}};
    if (type == "list") return {{"type", "array"}};
    // YAML gives 1e6 and 20_000 as text, and a name may be a number.
    if (type == "integer" || type == "number") return {{"type", {"number", "string"}}, {"pattern", "^[-+0-9.eE_]+$"}};
    return {{"type", {"string", "number"}}};
  }

  results::Json forms_of(const Param& param) {
    results::Json forms = results::Json::array();
    for (std::string type : split(param.type, ' ')) {
      std::erase(type, ',');
      if (type != "or") forms.push_back(form_of(param, type));
    }
    if (param.is_list) forms.push_back({{"type", "array"}, {"items", {{"anyOf", forms}}}});
    return forms;
  }

  results::Json policies() {
    std::vector<std::string> names;
    std::vector<std::pair<const ParamTable*, std::vector<std::string>>> families;
    for (const PolicyKind& kind : policy_kinds()) {
      names.push_back(kind.name);
      if (families.empty() || families.back().first != kind.params) families.push_back({kind.params, {}});
      families.back().second.push_back(kind.name);
    }
    results::Json forms = results::Json::array({{{"enum", names}}});
    for (const auto& [params, members] : families) {
      results::Json form =
          params != nullptr ? map_of(*params) : results::Json{{"type", "object"}, {"additionalProperties", false}};
      form["properties"]["name"] = {{"enum", members}};
      form["properties"]["interval"] = {{"description", "Time between its turns"}, {"type", "string"}};
      form["properties"]["label"] = {{"description", "Its name in results"}, {"type", "string"}};
      form["required"] = results::Json::array({"name"});
      forms.push_back(std::move(form));
    }
    return forms;
  }

  results::Json definitions_ = results::Json::object();
  std::map<const ParamTable*, std::string> names_;
};

}  // namespace

std::string scenario_schema() { return results::json_text(SchemaWriter().scenario(), 1); }

}  // namespace iowatt::manual

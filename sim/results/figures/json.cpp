#include "sim/results/figures/json.h"

#include <algorithm>

#include "core/error.h"
#include "core/files/files.h"
#include "core/limits.h"
#include "core/strings.h"

namespace iowatt::results {
namespace {

void gather_figures(const Json& object, const std::string& prefix, Figures& figures) {
  for (const auto& [key, value] : object.items()) {
    if (value.is_number()) figures.set(prefix + key, value.get<double>(), value.is_number_integer());
    if (value.is_object() && prefix + key != "parameters") gather_figures(value, prefix + key + ".", figures);
  }
}

}  // namespace

void add_figures(Json& object, const Figures& figures) {
  for (const Figures::Figure& figure : figures.all()) {
    Json* place = &object;
    for (const std::string& key : split(figure.path, '.')) place = &(*place)[key];
    if (figure.whole && std::abs(figure.value) < 9e18) {
      *place = static_cast<std::int64_t>(figure.value);
    } else {
      *place = figure.value;
    }
  }
}

Figures figures_of(const Json& object) {
  Figures figures;
  gather_figures(object, "", figures);
  return figures;
}

Json run_json(const std::string& name, const Figures& figures, Json parameters) {
  Json run = {{"name", name}, {"parameters", std::move(parameters)}};
  add_figures(run, figures);
  return run;
}

std::string label_of(const Json& parameters) {
  if (parameters.is_string()) return parameters;
  if (!parameters.is_structured()) return parameters.dump();
  std::vector<std::string> parts;
  for (const auto& [key, value] : parameters.items()) {
    const std::string text = value.is_structured() ? "(" + label_of(value) + ")" : label_of(value);
    parts.push_back(parameters.is_array() ? text : std::string(key).append("=").append(text));
  }
  return join(parts, ",");
}

void check_version(const Json& file, const std::string& path, int newest) {
  if (!file.is_object() || !file.contains("version"))
    throw InputError({path}, "it has no 'version', so it is no file of iowatt's");
  Node map = Node::map({path});
  map.set("version", Node::scalar(label_of(file.at("version")), {path}));
  check_version(map, newest);
}

std::string json_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json load_json(const std::string& path) {
  const std::string text = read_text(path, limits::model_bytes);
  try {
    return Json::parse(text, [&](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
      if (depth > static_cast<int>(limits::yaml_depth)) {
        throw InputError({path}, "nesting is over the limit of " + std::to_string(limits::yaml_depth));
      }
      return true;
    });
  } catch (const Json::parse_error& error) {
    const std::string_view before = std::string_view(text).substr(0, error.byte);
    const std::string cause = error.what();
    throw InputError({path, static_cast<std::uint64_t>(std::count(before.begin(), before.end(), '\n')) + 1},
                     "this is not JSON" + printable(cause.substr(std::min(cause.find(':'), cause.size()), 200)));
  } catch (const Json::exception& error) {
    throw InputError({path}, printable(error.what()));
  }
}

}  // namespace iowatt::results

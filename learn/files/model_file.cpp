#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/files/files.h"
#include "core/limits.h"
#include "core/strings.h"
#include "learn/linear/basis_model.h"
#include "learn/trees/tree_ensemble.h"

namespace iowatt {
namespace {

using ModelJson = nlohmann::ordered_json;

constexpr int model_version = 1;
constexpr std::array<std::string_view, 3> shape_names = {"above", "below", "linear"};
constexpr std::array<std::string_view, 3> vote_names = {"mean", "sum", "weighted_median"};

std::string compact(const ModelJson& json) { return json.dump(-1, ' ', false, ModelJson::error_handler_t::replace); }

std::vector<std::string> feature_lines(const Model& model) {
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < model.features.size(); ++i) {
    const FeatureRange& range = model.ranges[i];
    ModelJson json = {{"name", model.features[i].name}, {"low", range.low}, {"high", range.high}, {"fill", range.fill}};
    if (model.features[i].is_category()) json["levels"] = model.features[i].levels;
    lines.push_back(compact(json));
  }
  return lines;
}

std::vector<std::string> term_lines(const BasisModel& model) {
  std::vector<std::string> lines;
  for (const BasisTerm& term : model.terms()) {
    ModelJson hinges = ModelJson::array();
    for (const Hinge& hinge : term.hinges) {
      hinges.push_back({{"column", hinge.column},
                        {"knot", hinge.knot},
                        {"shape", shape_names[static_cast<std::size_t>(hinge.shape)]}});
    }
    lines.push_back(compact({{"coefficient", term.coefficient}, {"hinges", hinges}}));
  }
  return lines;
}

/// A tree is the value of each node, and the node, column and left child of each split.
std::vector<std::string> tree_lines(const TreeEnsemble& ensemble) {
  std::vector<std::string> lines;
  for (const Tree& tree : ensemble.trees()) {
    std::vector<double> values;
    std::vector<std::uint32_t> splits;
    for (std::uint32_t i = 0; i < tree.size(); ++i) {
      values.push_back(tree[i].value);
      if (tree[i].splits != 0) splits.insert(splits.end(), {i, tree[i].column, tree[i].left});
    }
    lines.push_back(fmt::format(R"({{"values":[{}],"splits":[{}]}})", fmt::join(values, ","), fmt::join(splits, ",")));
  }
  return lines;
}

void require_of_model(bool holds, std::string_view fault) {
  if (!holds) throw InputError(fmt::format("the model is damaged: {}", fault));
}

const ModelJson& model_array(const ModelJson& object, const char* key) {
  const ModelJson& array = object.at(key);
  require_of_model(array.is_array(), fmt::format("'{}' is not a list", key));
  return array;
}

std::size_t model_index(const ModelJson& json, std::size_t end, std::string_view what) {
  require_of_model(json.is_number_unsigned() && json.get<std::size_t>() < end, fmt::format("{} is out of range", what));
  return json.get<std::size_t>();
}

template <class Enum>
Enum model_choice(const ModelJson& json, const std::array<std::string_view, 3>& names) {
  const auto found = std::ranges::find(names, json.get<std::string>());
  require_of_model(found != names.end(), quoted(json.get<std::string>()) + " is unknown");
  return static_cast<Enum>(found - names.begin());
}

std::unique_ptr<Regressor> read_terms(const ModelJson& file, std::size_t columns) {
  std::vector<BasisTerm> terms;
  for (const ModelJson& term : model_array(file, "terms")) {
    terms.push_back({term.at("coefficient").get<double>()});
    for (const ModelJson& hinge : model_array(term, "hinges")) {
      terms.back().hinges.push_back({static_cast<std::uint32_t>(model_index(hinge.at("column"), columns, "a column")),
                                     hinge.at("knot").get<double>(),
                                     model_choice<Hinge::Shape>(hinge.at("shape"), shape_names)});
    }
  }
  require_of_model(!terms.empty(), "it has no terms");
  return std::make_unique<BasisModel>(std::move(terms));
}

std::unique_ptr<Regressor> read_trees(const ModelJson& file, std::size_t columns) {
  std::vector<Tree> trees;
  for (const ModelJson& source : model_array(file, "trees")) {
    Tree& tree = trees.emplace_back();
    for (const ModelJson& value : model_array(source, "values"))
      tree.push_back(TreeNode::leaf(tree.size(), value.get<double>()));
    const ModelJson& splits = model_array(source, "splits");
    require_of_model(splits.size() % 3 == 0 && tree.size() == splits.size() / 3 * 2 + 1,
                     "a tree's nodes and splits do not add up");
    for (std::size_t i = 0; i < splits.size(); i += 3) {
      const std::size_t node = model_index(splits[i], tree.size(), "a node");
      const std::size_t left = model_index(splits[i + 2], tree.size() - 1, "a child");
      require_of_model(left > node, "a child comes before its parent");
      tree[node] = TreeNode::split(model_index(splits[i + 1], columns, "a column"), tree[node].value, left);
    }
  }
  const auto vote = model_choice<TreeEnsemble::Vote>(file.at("vote"), vote_names);
  auto weights = model_array(file, "weights").get<std::vector<double>>();
  require_of_model(!trees.empty(), "it has no trees");
  require_of_model(vote != TreeEnsemble::Vote::weighted_median || weights.size() == trees.size(),
                   "a tree lacks its weight");
  return std::make_unique<TreeEnsemble>(std::move(trees), vote, std::move(weights));
}

Model read_model(const ModelJson& file) {
  if (!file.is_object() || !file.contains("version") || !file.contains("features"))
    throw InputError("this is not a model file: 'iowatt fit -o' makes one");
  Node header = Node::map();
  header.set("version", Node::scalar(compact(file["version"])));
  check_version(header, model_version);

  Model model{.kind = file.at("model").get<std::string>(),
              .target = file.at("target").get<std::string>(),
              .rows = model_index(file.at("rows"), ~std::size_t{0}, "the number of rows")};
  require_of_model(std::ranges::count(learner_names(), model.kind) > 0, quoted(model.kind) + " is not a kind of model");
  Node settings = Node::map();
  require_of_model(file.at("settings").is_object() && file["settings"].size() < 100,
                   "'settings' is not a map of settings");
  for (const auto& setting : file["settings"].items())
    settings.set(setting.key(), Node::scalar(compact(setting.value())));
  model.settings = learner_params().read(settings);
  for (const ModelJson& feature : model_array(file, "features")) {
    model.features.push_back(
        {feature.at("name").get<std::string>(), feature.value("levels", std::vector<std::string>())});
    model.ranges.push_back(
        {feature.at("low").get<double>(), feature.at("high").get<double>(), feature.at("fill").get<double>()});
    require_of_model(model.ranges.back().low <= model.ranges.back().high, "a feature's range is empty");
  }
  const std::size_t columns = column_names(model.features).size();
  require_of_model(columns > 0 && columns <= limits::model_columns,
                   fmt::format("it needs from 1 to the limit of {} columns", limits::model_columns));
  model.regressor = file.contains("terms") ? read_terms(file, columns) : read_trees(file, columns);
  return model;
}

/// Before it is parsed, as each level costs memory and each key a search of those before it.
void check_model_shape(std::string_view text) {
  std::vector<std::size_t> keys;
  bool in_text = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"') in_text = !in_text;
    if (c == '\\') ++i;
    if (in_text) continue;
    if (c == '[' || c == '{') keys.push_back(0);
    if (keys.empty()) continue;
    if (keys.size() > limits::yaml_depth || (c == ':' && ++keys.back() > 100)) {
      throw InputError(fmt::format(
          "this is not a model file: it is over the limit of {} levels or of 100 keys in a map", limits::yaml_depth));
    }
    if (c == ']' || c == '}') keys.pop_back();
  }
}

}  // namespace

std::string model_text(const Model& model) {
  ModelJson settings = ModelJson::object();
  for (const Node& setting : learner_params().write(model.settings).items) {
    if (learner_takes(model.kind, setting.key)) settings[setting.key] = ModelJson::parse(setting.text);
  }
  std::string text =
      fmt::format("{{\n  \"version\": {},\n  \"model\": {},\n  \"target\": {},\n  \"rows\": {},\n  \"settings\": {}",
                  model_version, compact(model.kind), compact(model.target), model.rows, compact(settings));
  const auto add_list = [&](std::string_view key, const std::vector<std::string>& lines) {
    text += fmt::format(",\n  \"{}\": [\n    {}\n  ]", key, fmt::join(lines, ",\n    "));
  };
  add_list("features", feature_lines(model));
  if (const auto* ensemble = dynamic_cast<const TreeEnsemble*>(model.regressor.get())) {
    text += fmt::format(",\n  \"vote\": \"{}\",\n  \"weights\": [{}]",
                        vote_names[static_cast<std::size_t>(ensemble->vote())], fmt::join(ensemble->weights(), ","));
    add_list("trees", tree_lines(*ensemble));
  } else {
    add_list("terms", term_lines(dynamic_cast<const BasisModel&>(*model.regressor)));
  }
  return text + "\n}\n";
}

Model parse_model(std::string_view text, const std::string& name) {
  try {
    return located({name}, [&] {
      check_model_shape(text);
      return read_model(ModelJson::parse(text));
    });
  } catch (const ModelJson::parse_error& error) {
    const auto line = static_cast<std::uint64_t>(std::ranges::count(text.substr(0, error.byte), '\n')) + 1;
    throw InputError({name, line}, "this is not a model file, or it is cut short: its JSON breaks off here");
  } catch (const ModelJson::exception& error) {
    const std::string_view cause = error.what();
    throw InputError({name}, "the model is damaged: " + printable(cause.substr(cause.find(']') + 2, 200)));
  }
}

void save_model(const Model& model, const std::string& path) {
  const std::string text = model_text(model);
  if (text.size() > limits::model_bytes) {
    throw InputError(fmt::format("the model is over the size limit of {} bytes: give fewer trees or a larger min_leaf",
                                 limits::model_bytes));
  }
  write_atomically(path, text);
}

Model load_model(const std::string& path) { return parse_model(read_text(path, limits::model_bytes), path); }

}  // namespace iowatt

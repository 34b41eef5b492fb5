#include "sim/study/sweep.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "core/files/files.h"
#include "core/limits.h"
#include "core/params.h"
#include "core/strings.h"
#include "placement/catalog.h"

namespace iowatt::study {
namespace {

bool is_index(const std::string& word) {
  return !word.empty() && word.size() < 9 && std::ranges::all_of(word, [](char c) { return c >= '0' && c <= '9'; });
}

/// A policy's label, or else its name; a case's name.
std::string name_within(const Node& node) {
  if (const Node* label = node.is_map() ? node.find("label") : nullptr) return label->text;
  const Node* name = node.is_map() ? node.find("name") : &node;
  return name != nullptr ? name->text : "";
}

/// The key for which a single value stands in place of a map, or null.
const char* short_for(const Node& node) {
  if (!node.is_scalar()) return nullptr;
  constexpr std::pair<std::string_view, const char*> keys[] = {
      {"policy", "name"}, {"arrivals", "table"}, {"every", "mean"},   {"lifetime", "mean"},
      {"repair", "mean"}, {"cpu", nullptr},      {"carbon", nullptr}, {"price", nullptr}};
  for (const auto& [name, key] : keys) {
    if (equal_ignoring_case(node.key, name)) return key;
  }
  return "base";
}

void set_within(Node& node, std::span<const std::string> path, const Node& value);

void set_in_list(Node& list, std::span<const std::string> path, const Node& value) {
  std::vector<std::string> names;
  bool found = false;
  for (std::size_t i = 0; i < list.items.size(); ++i) {
    names.push_back(name_within(list.items[i]).empty() ? std::to_string(i) : name_within(list.items[i]));
    if (path.front() != "*" && path.front() != std::to_string(i) && path.front() != names.back()) continue;
    set_within(list.items[i], path.subspan(1), value);
    found = true;
  }
  if (found) return;
  if (list.items.size() == 1 && !is_index(path.front()) && list.items.front().find(path.front()) != nullptr) {
    return set_within(list.items.front(), path, value);
  }
  value.fail(fmt::format("in the list '{}': {}", printable(list.key), unknown_name("item", path.front(), names)));
}

void set_within(Node& node, std::span<const std::string> path, const Node& value) {
  if (path.empty()) {
    const std::string key = node.key;
    (node = value).key = key;
    return;
  }
  if (node.is_list()) return set_in_list(node, path, value);
  if (node.kind != Node::Kind::null && (path.front() == "0" || path.front() == "*"))
    return set_within(node, path.subspan(1), value);
  if (!node.is_map()) {
    // A name becomes the map that it is short for. A number, such as a share of the CPU, gives way to the new map.
    Node map = Node::map(value.where);
    map.key = node.key;
    map.folder = value.folder;
    if (const char* key = short_for(node); key != nullptr) map.set(key, node);
    if (map.find("mean") != nullptr) map.set("distribution", Node::scalar("fixed", value.where));
    node = std::move(map);
  }
  Node* entry = node.find(path.front());
  set_within(entry != nullptr ? *entry : node.set(path.front(), Node{.where = value.where}), path.subspan(1), value);
}

bool lies_within(const std::string& inner, const std::string& outer) { return inner.starts_with(outer + "."); }

}  // namespace

void set_by_path(Node& scenario, const std::string& path, const Node& value) {
  const std::vector<std::string> words = split(path, '.');
  if (words.size() > limits::yaml_depth)
    value.fail(fmt::format("the key's nesting is over the limit of {}", limits::yaml_depth));
  if (words.empty() || std::ranges::any_of(words, &std::string::empty))
    value.fail(fmt::format("{} is no dotted key, such as hosts.0.count", quoted(path)));
  set_within(scenario, words, value);
}

StudySource StudySource::load(const std::string& path, std::vector<std::string> settings) {
  return {path, folder_of(path), read_text(path, limits::yaml_bytes), std::move(settings), ""};
}

Sweep::Sweep(const StudySource& source) : base_(parse_yaml(source.text, source.file, source.folder)) {
  if (!base_.is_map())
    throw InputError({source.file, base_.where.line},
                     "a scenario is a map with 'hosts' and 'guests'; 'iowatt init' writes one");
  check_version(base_, 1);
  if (const Node* sweep = base_.find("sweep"); sweep != nullptr && sweep->kind != Node::Kind::null) {
    if (!sweep->is_map()) sweep->fail("'sweep' is a map of lists, such as 'policy: [first-fit, spread]'");
    add_axes(*sweep, "");
  }
  base_ = base_.without("sweep");
  for (const std::string& setting : source.settings) apply_setting(setting, source.settings_folder);
  add_replications();
  for (const Node& axis : axes_) {
    if ((size_ *= axis.items.size()) > limits::runs)
      axis.fail(fmt::format("the sweep is over the limit of {} runs", limits::runs));
    std::set<std::string> seen;
    for (const Node& value : axis.items) {
      if (axis.key == "case" && (!value.is_map() || name_within(value).empty())) {
        value.fail("a case is a map of its 'name' and of dotted keys that change together");
      }
      const bool labelled = axis.key == "policy" && value.find("label") != nullptr;
      const std::string shown = axis.key == "case" || labelled ? name_within(value) : to_text(value);
      if (!seen.insert(shown).second)
        value.fail(fmt::format("{} is swept twice{}", quoted(shown), labelled ? ": give each its own 'label'" : ""));
    }
  }
  const auto text_of = [&](const char* key) { return base_.find(key) != nullptr ? base_.find(key)->as_text() : ""; };
  title_ = base_.find("name") != nullptr ? text_of("name") : std::filesystem::path(source.file).stem().string();
  description_ = text_of("description");
  baseline_ = text_of("baseline");
  if (const Node* baseline = base_.find("baseline")) check_baseline(*baseline);
  base_ = base_.without("baseline");
}

void Sweep::add_axes(const Node& map, const std::string& prefix) {
  for (const Node& entry : map.items) {
    if (entry.is_map()) {
      add_axes(entry, prefix + entry.key + ".");
      continue;
    }
    Node axis = entry.is_list() ? entry : Node::list(entry.where);
    if (entry.is_scalar()) axis.items.push_back(entry);
    axis.key = prefix + entry.key;
    if (axis.items.empty()) entry.fail(fmt::format("{} has no values to sweep", quoted(axis.key)));
    if (std::ranges::count(axes_, axis.key, &Node::key) > 0)
      entry.fail(fmt::format("{} is swept twice", quoted(axis.key)));
    if (axis.key == "replications" || axis.key == "baseline" || axis.key == "sweep")
      entry.fail(fmt::format("{} cannot be swept", quoted(axis.key)));
    axes_.push_back(std::move(axis));
  }
}

void Sweep::apply_setting(const std::string& setting, const std::string& folder) {
  const std::size_t equals = setting.find('=');
  const Location where{"--set " + printable(setting.substr(0, 100))};
  if (equals == std::string::npos || equals + 1 == setting.size())
    throw InputError(where, "write it as KEY=VALUE, such as seed=2");
  std::string key(trim(std::string_view(setting).substr(0, equals)));
  const std::string text = setting.substr(equals + 1);
  // Anything but a list or a map is taken as it is typed.
  Node value = text.starts_with('[') || text.starts_with('{') ? parse_yaml(text, where.file, folder)
                                                              : Node::scalar(std::string(trim(text)), where);
  value.folder = folder;
  const bool sweeps = key.starts_with("sweep.") || (value.is_list() && (key == "policy" || key == "seed"));
  if (key.starts_with("sweep.")) key.erase(0, std::string_view("sweep.").size());
  value.key = key;
  auto axis = std::ranges::find(axes_, key, &Node::key);
  if (sweeps || axis != axes_.end()) {
    Node values = sweeps && value.is_list()
                      ? value
                      : Node{.kind = Node::Kind::list, .items = {value}, .key = key, .where = where};
    if (values.items.empty()) throw InputError(where, "there are no values to sweep");
    if (axis == axes_.end()) return axes_.push_back(std::move(values));
    // A swept policy or case that is picked by its name keeps its options.
    const auto picked = [&](const Node& item) {
      return (key == "policy" || key == "case") && value.is_scalar() && name_within(item) == value.text;
    };
    if (key == "case" && value.is_scalar() && std::ranges::none_of(axis->items, picked))
      value.fail("no case has this name");
    if (std::ranges::count_if(axis->items, picked) == 1) values.items = {*std::ranges::find_if(axis->items, picked)};
    *axis = std::move(values);
  } else if (std::ranges::any_of(axes_, [&](const Node& swept) { return lies_within(key, swept.key); })) {
    settings_.push_back(std::move(value));
  } else {
    set_by_path(base_, key, value);
  }
}

void Sweep::add_replications() {
  const Node* replications = base_.find("replications");
  if (replications == nullptr) return;
  const auto count = Value<std::uint64_t>::read(*replications, at_least(1));
  if (count > limits::runs) replications->fail(fmt::format("the sweep is over the limit of {} runs", limits::runs));
  if (std::ranges::count(axes_, "seed", &Node::key) > 0)
    replications->fail("'replications' sweeps the seed, and so does 'sweep': keep one");
  const std::uint64_t first = base_.find("seed") != nullptr ? Value<std::uint64_t>::read(*base_.find("seed")) : 1;
  Node& seeds = axes_.emplace_back(Node::list(replications->where));
  seeds.key = "seed";
  for (std::uint64_t i = 0; i < count; ++i) seeds.items.push_back(Node::scalar(std::to_string(first + i), seeds.where));
  base_ = base_.without("replications");
}

void Sweep::check_baseline(const Node& baseline) const {
  const auto axis = std::ranges::find(axes_, "policy", &Node::key);
  std::vector<std::string> names;
  if (axis == axes_.end() || axis->items.size() == 1) {
    for (const PolicyKind& kind : policy_kinds()) names.push_back(kind.name);
    // It may be the label of a policy that --set has left out.
    if (axis != axes_.end() &&
        (axis->where.file != baseline.where.file || name_within(axis->items[0]) == baseline.text))
      return;
    if (std::ranges::count(names, baseline.text) == 0) baseline.fail(unknown_name("policy", baseline.text, names));
    return;
  }
  for (const Node& policy : axis->items) names.push_back(name_within(policy));
  // The baseline may have been left out by --set.
  if (std::ranges::count(names, baseline.text) == 0 && axis->where.file == baseline.where.file)
    baseline.fail(unknown_name("swept policy", baseline.text, names));
}

Node Sweep::parameters(std::size_t run) const {
  Node map = swept_values(run);
  if (Node* chosen = map.find("case")) map.set("case", Node::scalar(name_within(*chosen)));
  if (const Node* policy = map.find("policy"); policy != nullptr && policy->find("label") != nullptr)
    map.set("policy", Node::scalar(name_within(*policy)));
  return map;
}

Node Sweep::swept_values(std::size_t run) const {
  Node map = Node::map();
  std::size_t stride = size_;
  for (const Node& axis : axes_) {
    stride /= axis.items.size();
    map.set(axis.key, axis.items[run / stride % axis.items.size()]);
  }
  return map;
}

std::string Sweep::name(std::size_t run) const {
  std::vector<std::string> parts;
  for (const Node& value : parameters(run).items) parts.push_back(value.key + "=" + to_text(value));
  return parts.empty() ? title_ : join(parts, ",");
}

Node Sweep::scenario(std::size_t run) const {
  const Node swept = swept_values(run);
  std::vector<Node> values = swept.without("case").items;
  if (const Node* chosen = swept.find("case"))
    std::ranges::copy(chosen->without("name").items, std::back_inserter(values));
  values.insert(values.end(), settings_.begin(), settings_.end());
  std::ranges::stable_sort(values, {}, [](const Node& value) { return std::ranges::count(value.key, '.'); });
  Node scenario = base_;
  for (const Node& value : values) set_by_path(scenario, value.key, value);
  // A policy's program starts in the scenario's folder, even when --set names it.
  if (Node* policy = scenario.find("policy")) policy->folder = base_.folder;
  return scenario;
}

Node Sweep::resolved() const {
  Node study = base_;
  if (!baseline_.empty()) study.set("baseline", Node::scalar(baseline_));
  if (axes_.empty()) return study;
  Node& sweep = study.set("sweep", Node::map());
  for (const Node& axis : axes_) sweep.set(axis.key, axis);
  for (const Node& setting : settings_) sweep.set(setting.key, Node::list()).items.push_back(setting);
  return study;
}

}  // namespace iowatt::study

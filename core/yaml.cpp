#include <fmt/core.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <map>
#include <set>
#include <sstream>

#include "core/files.h"
#include "core/limits.h"
#include "core/node.h"
#include "core/strings.h"

namespace iowatt {
namespace {

/// Builds Nodes from the parser's events, so that the limits hold before an alias is copied.
class TreeBuilder : public YAML::EventHandler {
public:
  TreeBuilder(std::string name, std::string folder) : name_(std::move(name)), folder_(std::move(folder)) {}

  Node root;

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { leaf(start(Node::Kind::null, mark), anchor); }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = start(Node::Kind::scalar, mark);
    node.text = value;
    leaf(std::move(node), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) throw InputError(at(mark), "an alias cannot stand inside its own anchor");
    charge(found->second, open_.size(), at(mark));
    attach(found->second);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(start(Node::Kind::list, mark), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(start(Node::Kind::map, mark), anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
  };

  Location at(const YAML::Mark& mark) const { return {name_, static_cast<std::uint64_t>(mark.line) + 1}; }

  Node start(Node::Kind kind, const YAML::Mark& mark) const {
    return {.kind = kind, .where = at(mark), .folder = folder_};
  }

  void charge(const Node& node, std::size_t depth, const Location& where) {
    values_ += 1 + (node.text.size() + node.key.size()) / 128;
    if (values_ > limits::yaml_values) {
      throw InputError(where, fmt::format("over the limit of {} values, with aliases expanded", limits::yaml_values));
    }
    if (depth > limits::yaml_depth) {
      throw InputError(where, fmt::format("over the nesting limit of {} levels", limits::yaml_depth));
    }
    for (const Node& item : node.items) charge(item, depth + 1, where);
  }

  void leaf(Node node, YAML::anchor_t anchor) {
    charge(node, open_.size(), node.where);
    finish(std::move(node), anchor);
  }

  void open(Node node, YAML::anchor_t anchor) {
    charge(node, open_.size(), node.where);
    open_.push_back({std::move(node), anchor});
  }

  void close() {
    Open last = std::move(open_.back());
    open_.pop_back();
    if (last.node.is_map()) pair_up(last.node);
    finish(std::move(last.node), last.anchor);
  }

  void finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge(node, 0, node.where);
      anchors_[anchor] = node;
    }
    attach(std::move(node));
  }

  void attach(Node node) { (open_.empty() ? root : open_.back().node.items.emplace_back()) = std::move(node); }

  /// Turns the alternating keys and values of `map` into entries.
  static void pair_up(Node& map) {
    std::vector<Node> flat = std::exchange(map.items, {});
    std::vector<Node> merged;
    std::set<std::string> seen;
    for (std::size_t i = 0; i + 1 < flat.size(); i += 2) {
      const Node& key = flat[i];
      Node& value = flat[i + 1];
      if (!key.is_scalar()) key.fail("a key must be a plain name");
      if (key.text == "<<") {
        for (Node& source : value.is_list() ? std::span(value.items) : std::span(&value, 1)) {
          if (!source.is_map()) key.fail("'<<' merges maps only");
          std::move(source.items.begin(), source.items.end(), std::back_inserter(merged));
        }
        continue;
      }
      if (!seen.insert(to_lower(key.text)).second) key.fail(fmt::format("the key {} appears twice", quoted(key.text)));
      value.key = key.text;
      value.where = key.where;
      map.items.push_back(std::move(value));
    }
    for (Node& item : merged) {
      if (seen.insert(to_lower(item.key)).second) map.items.push_back(std::move(item));
    }
  }

  std::string name_;
  std::string folder_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t values_ = 0;
};

void emit(YAML::Emitter& out, const Node& node, bool flow) {
  if (node.kind == Node::Kind::null) {
    out << YAML::Null;
  } else if (node.is_scalar()) {
    out << node.text;
  } else {
    const bool plain_list = node.is_list() && std::all_of(node.items.begin(), node.items.end(),
                                                          [](const Node& item) { return item.is_scalar(); });
    if (flow || plain_list) out << YAML::Flow;
    out << (node.is_map() ? YAML::BeginMap : YAML::BeginSeq);
    for (const Node& item : node.items) {
      if (node.is_map()) out << YAML::Key << item.key << YAML::Value;
      emit(out, item, flow);
    }
    out << (node.is_map() ? YAML::EndMap : YAML::EndSeq);
  }
}

std::string emitted(const Node& node, bool flow) {
  YAML::Emitter out;
  emit(out, node, flow);
  return out.c_str();
}

/// YAML forbids tabs in indentation, and editors put them there. Each stands for the spaces up to the next tab stop.
std::string with_spaces_for_indents(std::string_view text) {
  std::string clean;
  std::size_t indent = 0;
  bool indenting = true;
  for (const char c : text) {
    const std::size_t width = c == '\t' && indenting ? 2 - indent % 2 : 1;
    clean.append(width, c == '\t' && indenting ? ' ' : c);
    indent = c == '\n' ? 0 : indent + width;
    indenting = c == '\n' || (indenting && (c == ' ' || c == '\t'));
  }
  return clean;
}

/// Text pasted from a page may come between fences, and with no-break spaces where YAML needs plain ones.
std::string without_pasted_marks(std::string_view text) {
  constexpr std::string_view no_break = "\xc2\xa0";
  std::string clean;
  for (bool indenting = true; !text.empty();) {
    if ((clean.empty() || clean.back() == '\n') && text.starts_with("```")) clean += '#';
    const bool spacing = text.starts_with(no_break) && (indenting || clean.back() == ':');
    clean += spacing ? ' ' : text.front();
    text.remove_prefix(spacing ? no_break.size() : 1);
    indenting = clean.back() == '\n' || (indenting && (clean.back() == ' ' || clean.back() == '-'));
  }
  return clean;
}

/// The parser may hold all that is within brackets before it reports any of it. Brackets in quotes and comments count
/// here too, hence the wide margin on the depth.
void check_open_brackets(std::string_view text, const std::string& name) {
  std::size_t open = 0;
  std::size_t values = 0;
  std::uint64_t line = 1;
  for (const char c : text) {
    line += c == '\n' ? 1 : 0;
    if ((c == ']' || c == '}') && open > 0) --open;
    if (open > 0 && (c == ',' || c == '[' || c == '{') && ++values > limits::yaml_values) {
      throw InputError({name, line}, fmt::format("over the limit of {} values", limits::yaml_values));
    }
    if ((c == '[' || c == '{') && ++open > 100 * limits::yaml_depth) {
      throw InputError({name, line}, fmt::format("over the nesting limit of {} levels", limits::yaml_depth));
    }
  }
}

}  // namespace

Node parse_yaml(std::string_view text, const std::string& name, const std::string& folder) {
  check_open_brackets(text, name);
  std::istringstream stream(with_spaces_for_indents(without_pasted_marks(text)));
  TreeBuilder builder(name, folder);
  try {
    YAML::Parser parser(stream);
    parser.HandleNextDocument(builder);
    Node root = std::exchange(builder.root, {});
    if (parser.HandleNextDocument(builder) && builder.root.kind != Node::Kind::null) {
      builder.root.fail("a second YAML document starts here; a file holds one");
    }
    if (root.where.file.empty()) root.where.file = name;
    return root;
  } catch (const YAML::DeepRecursion&) {
    throw InputError({name}, fmt::format("over the nesting limit of {} levels", limits::yaml_depth));
  } catch (const YAML::Exception& error) {
    throw InputError({name, static_cast<std::uint64_t>(error.mark.line + 1)},
                     "not valid YAML: " + printable(error.msg));
  }
}

Node load_yaml(const std::string& path) {
  return parse_yaml(read_text(path, limits::yaml_bytes), path, folder_of(path));
}

std::string to_yaml(const Node& node) { return emitted(node, false) + "\n"; }
std::string to_text(const Node& node) { return node.is_scalar() ? node.text : emitted(node, true); }

}  // namespace iowatt

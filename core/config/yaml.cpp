#include <fmt/core.h>
#include <yaml.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/files/files.h"
#include "core/limits.h"
#include "core/node.h"
#include "core/strings.h"

namespace iowatt {
namespace {

std::string yaml_text(const yaml_char_t* text) { return text == nullptr ? "" : reinterpret_cast<const char*>(text); }

bool is_null_word(std::string_view text) {
  return text.empty() || text == "~" || text == "null" || text == "Null" || text == "NULL";
}

/// Builds Nodes from the parser's events, so that the limits hold before an alias is copied.
class TreeBuilder {
public:
  TreeBuilder(std::string name, std::string folder) : name_(std::move(name)), folder_(std::move(folder)) {}

  Node root;

  void take(const yaml_event_t& event) {
    Node node{.where = {name_, event.start_mark.line + 1}, .folder = folder_};
    switch (event.type) {
      case YAML_DOCUMENT_START_EVENT:
        ++documents_;
        return;
      case YAML_SCALAR_EVENT:
        node.text.assign(reinterpret_cast<const char*>(event.data.scalar.value), event.data.scalar.length);
        if (event.data.scalar.plain_implicit != 0 && is_null_word(node.text)) {
          node.text.clear();
        } else {
          node.kind = Node::Kind::scalar;
        }
        return leaf(std::move(node), yaml_text(event.data.scalar.anchor));
      case YAML_ALIAS_EVENT:
        return repeat(yaml_text(event.data.alias.anchor), node.where);
      case YAML_SEQUENCE_START_EVENT:
        node.kind = Node::Kind::list;
        return open(std::move(node), yaml_text(event.data.sequence_start.anchor));
      case YAML_MAPPING_START_EVENT:
        node.kind = Node::Kind::map;
        return open(std::move(node), yaml_text(event.data.mapping_start.anchor));
      case YAML_SEQUENCE_END_EVENT:
      case YAML_MAPPING_END_EVENT:
        return close();
      default:
        return;
    }
  }

private:
  struct Open {
    Node node;
    std::string anchor;
  };

  void repeat(const std::string& anchor, const Location& where) {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      throw InputError(where,
                       fmt::format("the alias {} stands inside its own anchor, or has none; put text that starts "
                                   "with * in quotes",
                                   quoted("*" + anchor)));
    }
    charge(found->second, open_.size(), where);
    attach(found->second);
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

  void leaf(Node node, const std::string& anchor) {
    charge(node, open_.size(), node.where);
    finish(std::move(node), anchor);
  }

  void open(Node node, const std::string& anchor) {
    charge(node, open_.size(), node.where);
    open_.push_back({std::move(node), anchor});
  }

  void close() {
    Open last = std::move(open_.back());
    open_.pop_back();
    if (last.node.is_map()) pair_up(last.node);
    finish(std::move(last.node), last.anchor);
  }

  void finish(Node node, const std::string& anchor) {
    if (!anchor.empty()) {
      charge(node, 0, node.where);
      anchors_[anchor] = node;
    }
    attach(std::move(node));
  }

  void attach(Node node) {
    if (!open_.empty()) return open_.back().node.items.push_back(std::move(node));
    if (documents_ > 1 && node.kind == Node::Kind::null) return;
    if (root.kind != Node::Kind::null) node.fail("a second YAML document starts here; a file holds one");
    root = std::move(node);
  }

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
  std::map<std::string, Node> anchors_;
  std::size_t documents_ = 0;
  std::size_t values_ = 0;
};

/// The events of a text. libyaml keeps to the standard, and so passes over nothing that it cannot make sense of.
class YamlParser {
public:
  YamlParser(std::string text, std::string name) : text_(std::move(text)), name_(std::move(name)) {
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const yaml_char_t*>(text_.data()), text_.size());
  }
  ~YamlParser() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }
  YamlParser(const YamlParser&) = delete;
  YamlParser& operator=(const YamlParser&) = delete;

  /// Null at the end.
  const yaml_event_t* next() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) == 0) fail();
    return event_.type == YAML_STREAM_END_EVENT ? nullptr : &event_;
  }

private:
  [[noreturn]] void fail() const {
    if (parser_.problem == nullptr) throw std::bad_alloc();
    std::uint64_t line = parser_.problem_mark.line + 1;
    std::string cause = parser_.problem;
    if (parser_.error == YAML_READER_ERROR) {
      const std::string_view before = std::string_view(text_).substr(0, parser_.problem_offset);
      line = static_cast<std::uint64_t>(std::ranges::count(before, '\n')) + 1;
    } else if (yaml_text(reinterpret_cast<const yaml_char_t*>(parser_.context)).ends_with("a quoted scalar") &&
               cause.starts_with("found unexpected")) {
      line = parser_.context_mark.line + 1;
      cause = "a quote opens here and never closes";
    } else if (parser_.context != nullptr) {
      cause += fmt::format(" {} from line {}", parser_.context, parser_.context_mark.line + 1);
    }
    throw InputError({name_, line}, "not valid YAML: " + printable(cause));
  }

  std::string text_;
  std::string name_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
};

/// Plain where that reads back as the same text, and otherwise in double quotes.
std::string scalar_text(const std::string& text, bool flow) {
  const auto is_control = [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7f'; };
  const auto holds = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  if (!is_null_word(text) && text.find_first_of(",[]{}#&*!|>'\"%@`?: ") != 0 && text != "-" &&
      !text.starts_with("- ") && !text.starts_with("---") && !text.starts_with("...") && !text.ends_with(' ') &&
      !text.ends_with(':') && !holds(": ") && !holds(" #") && std::ranges::none_of(text, is_control) &&
      !(flow && text.find_first_of(",[]{}?") != std::string::npos)) {
    return text;
  }
  std::string escaped = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += is_control(c) ? fmt::format("\\x{:02x}", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped + '"';
}

std::string flow_text(const Node& node) {
  if (node.kind == Node::Kind::null) return "~";
  if (node.is_scalar()) return scalar_text(node.text, true);
  std::vector<std::string> items;
  for (const Node& item : node.items)
    items.push_back((node.is_map() ? scalar_text(item.key, true) + ": " : "") + flow_text(item));
  return node.is_map() ? "{" + join(items, ", ") + "}" : "[" + join(items, ", ") + "]";
}

bool fits_a_line(const Node& node) {
  return node.is_map() ? node.items.empty() : std::ranges::all_of(node.items, &Node::is_scalar);
}

/// Its first line is not indented, and its last not ended.
std::string block_text(const Node& node, const std::string& indent) {
  if (node.is_scalar()) return scalar_text(node.text, false);
  if (fits_a_line(node)) return flow_text(node);
  const std::string deeper = indent + "  ";
  std::vector<std::string> items;
  for (const Node& item : node.items) {
    const std::string lead =
        node.is_list() ? "- " : scalar_text(item.key, false) + (fits_a_line(item) ? ": " : ":\n" + deeper);
    items.push_back(lead + block_text(item, deeper));
  }
  return join(items, "\n" + indent);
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
    indenting = c == '\n' || (indenting && (c == ' ' || c == '\t' || c == '-'));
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
  YamlParser parser(with_spaces_for_indents(without_pasted_marks(text)), name);
  TreeBuilder builder(name, folder);
  while (const yaml_event_t* event = parser.next()) builder.take(*event);
  if (builder.root.where.file.empty()) builder.root.where.file = name;
  return std::move(builder.root);
}

Node load_yaml(const std::string& path) {
  return parse_yaml(read_text(path, limits::yaml_bytes), path, folder_of(path));
}

std::string to_yaml(const Node& node) { return block_text(node, "") + "\n"; }
std::string to_text(const Node& node) { return node.is_scalar() ? node.text : flow_text(node); }

}  // namespace iowatt

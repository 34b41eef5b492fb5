#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/node.h"
#include "core/units.h"

namespace iowatt {

/// The values that a number may take, in the base unit of its type (nanoseconds, bytes, watts...).
struct Range {
  double low = 0;
  double high = std::numeric_limits<double>::infinity();
  bool above_low = false;  ///< `low` itself is excluded.
};
inline constexpr Range positive{.above_low = true};
inline constexpr Range any_sign{.low = -std::numeric_limits<double>::infinity()};
constexpr Range between(double low, double high) { return {low, high}; }
constexpr Range at_least(double low) { return {low}; }
template <class Tag, class Rep>
constexpr Range between(Quantity<Tag, Rep> low, Quantity<Tag, Rep> high) {
  return {static_cast<double>(low.value), static_cast<double>(high.value)};
}

/// How values of type V are read and written. params.cpp defines it for bool, std::string, double, int, the
/// fixed-width integers of 32 and 64 bits, and the quantities of units.h.
template <class V>
struct Value {
  static const char* type();
  static V read(const Node& node, const Range& range = {});
  static std::string text(const V& value);
  static double to_number(const V& value);
  static V from_number(double number);
};

class ParamTable;

/// One declared parameter of some struct.
struct Param {
  std::string name;
  std::string type;  ///< "duration", "integer", "choice", "map"...; forms are joined by " or ".
  std::string help;
  std::string range;  ///< For people; empty when the type says all.
  std::vector<std::string> choices;
  const ParamTable* nested = nullptr;  ///< The keys within, when it may be a map.
  bool is_list = false;
  bool required = false;
  Range bounds;
  std::function<void(void*, const Node&)> read;
  std::function<Node(const void*)> write;  ///< Gives a null node for no value. Empty for a custom parameter.
  std::function<double(const void*)> get;  ///< Of a plain number or quantity, in its base unit; else empty.
  std::function<void(void*, double)> set;
};

/// The parameters of a struct, whichever it is: what documentation and schemas are made from.
class ParamTable {
public:
  const std::vector<Param>& params() const { return params_; }
  /// Ignores case, and takes - for _.
  const Param* find(std::string_view name) const;
  /// A map of each parameter that has a default.
  Node defaults() const { return defaults_(*this); }

protected:
  explicit ParamTable(Node (*make_defaults)(const ParamTable&)) : defaults_(make_defaults) {}
  void read_into(void* object, const Node& map) const;
  Node write_from(const void* object) const;
  static std::size_t choose(const Node& node, const std::vector<std::string>& names);
  static std::string describe(const Range& range, const std::function<std::string(double)>& text);
  /// The items of a list; a single value counts as a list of one.
  static std::span<const Node> items_of(const Node& node);

  std::vector<Param> params_;

private:
  Node (*defaults_)(const ParamTable&);
};

/// Declares each parameter of T once; T{} holds the defaults. A number is non-negative unless its range says otherwise.
///
///     static const auto params = Params<HddSpec>().add("rpm", &HddSpec::rpm, "Spindle speed", between(3'600, 20'000));
template <class T>
class Params : public ParamTable {
public:
  Params() : ParamTable([](const ParamTable& table) { return static_cast<const Params&>(table).write(T{}); }) {}

  /// Sets what `map` names and leaves the rest. An unknown key, or a missing required one, fails.
  void read(const Node& map, T& object) const { read_into(&object, map); }
  T read(const Node& map) const {
    T object{};
    read(map, object);
    return object;
  }
  /// A map that reads back to `object`, but for custom parameters.
  Node write(const T& object) const { return write_from(&object); }

  template <class V>
  Params& add(std::string name, V T::*member, std::string help, Range range = {}) {
    Param& param = declare<V>(std::move(name), std::move(help), range);
    param.read = [=](void* object, const Node& node) { of(object).*member = Value<V>::read(node, range); };
    param.write = [=](const void* object) { return Node::scalar(Value<V>::text(of(object).*member)); };
    if constexpr (!std::is_same_v<V, std::string> && !std::is_same_v<V, bool>) {
      param.get = [=](const void* object) { return Value<V>::to_number(of(object).*member); };
      param.set = [=](void* object, double number) { of(object).*member = Value<V>::from_number(number); };
    }
    return *this;
  }

  template <class V>
  Params& add(std::string name, std::optional<V> T::*member, std::string help, Range range = {}) {
    Param& param = declare<V>(std::move(name), std::move(help), range);
    param.read = [=](void* object, const Node& node) { of(object).*member = Value<V>::read(node, range); };
    param.write = [=](const void* object) {
      return of(object).*member ? Node::scalar(Value<V>::text(*(of(object).*member))) : Node{};
    };
    return *this;
  }

  template <class V>
  Params& add(std::string name, std::vector<V> T::*member, std::string help, Range range = {}) {
    Param& param = declare<V>(std::move(name), std::move(help), range);
    param.is_list = true;
    param.read = [=](void* object, const Node& node) {
      (of(object).*member).clear();
      for (const Node& item : items_of(node)) (of(object).*member).push_back(Value<V>::read(item, range));
    };
    param.write = [=](const void* object) {
      Node list = Node::list();
      for (const V& value : of(object).*member) list.items.push_back(Node::scalar(Value<V>::text(value)));
      return list.items.empty() ? Node{} : list;
    };
    return *this;
  }

  /// An enum whose values, from 0, have these names.
  template <class E>
  Params& choice(std::string name, E T::*member, std::string help, std::vector<std::string> names) {
    Param& param = params_.emplace_back(Param{std::move(name), "choice", std::move(help), "", names});
    param.read = [=](void* object, const Node& node) { of(object).*member = static_cast<E>(choose(node, names)); };
    param.write = [=](const void* object) { return Node::scalar(names[static_cast<std::size_t>(of(object).*member)]); };
    return *this;
  }

  /// A map within. `nested` must outlive this table.
  template <class U>
  Params& group(std::string name, U T::*member, std::string help, const Params<U>& nested) {
    custom(
        std::move(name), "map", std::move(help),
        [member, &nested](T& object, const Node& node) { nested.read(node, object.*member); }, &nested);
    params_.back().write = [member, &nested](const void* object) { return nested.write(of(object).*member); };
    return *this;
  }

  /// A value with a syntax of its own. `nested` documents its keys when it may be a map.
  Params& custom(std::string name, std::string type, std::string help, std::function<void(T&, const Node&)> reader,
                 const ParamTable* nested = nullptr) {
    Param& param = params_.emplace_back(Param{std::move(name), std::move(type), std::move(help)});
    param.nested = nested;
    param.read = [reader = std::move(reader)](void* object, const Node& node) { reader(of(object), node); };
    return *this;
  }

  /// Makes the last parameter a list: its reader is called for each item.
  Params& repeated() {
    params_.back().is_list = true;
    params_.back().read = [read_item = params_.back().read](void* object, const Node& node) {
      for (const Node& item : items_of(node)) read_item(object, item);
    };
    return *this;
  }

  /// Makes the last parameter one that must be given.
  Params& required() {
    params_.back().required = true;
    return *this;
  }

  /// Takes the parameters of a member as this struct's own, at the same level.
  template <class U>
  Params& include(U T::*member, const Params<U>& inner) {
    for (const Param& from : inner.params()) {
      Param& to = params_.emplace_back(from);
      to.read = [member, f = from.read](void* object, const Node& node) { f(&(of(object).*member), node); };
      if (from.write) to.write = [member, f = from.write](const void* object) { return f(&(of(object).*member)); };
      if (from.get) to.get = [member, f = from.get](const void* object) { return f(&(of(object).*member)); };
      if (from.set) to.set = [member, f = from.set](void* object, double x) { f(&(of(object).*member), x); };
    }
    return *this;
  }

private:
  static T& of(void* object) { return *static_cast<T*>(object); }
  static const T& of(const void* object) { return *static_cast<const T*>(object); }

  template <class V>
  Param& declare(std::string name, std::string help, const Range& range) {
    Param& param = params_.emplace_back(Param{std::move(name), Value<V>::type(), std::move(help)});
    param.bounds = range;
    param.range = describe(range, [](double bound) { return Value<V>::text(Value<V>::from_number(bound)); });
    return param;
  }
};

}  // namespace iowatt

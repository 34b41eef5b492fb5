#include "placement/catalog.h"

#include "core/strings.h"

namespace iowatt {

#define POLICIES(family, file)               \
  namespace family {                         \
  std::vector<PolicyKind> file##_policies(); \
  }
#include "placement/policies.inc"
#undef POLICIES

const std::vector<PolicyKind>& policy_kinds() {
  static const std::vector<PolicyKind> kinds = [] {
    std::vector<PolicyKind> all;
#define POLICIES(family, file) \
  for (PolicyKind & kind : family::file##_policies()) all.push_back(std::move(kind));
#include "placement/policies.inc"
#undef POLICIES
    return all;
  }();
  return kinds;
}

PolicyKind plain_policy_kind(std::string name, std::string description, PolicyMaker make) {
  const auto configure = [name, make = std::move(make)](const Node& options) {
    for (const Node& option : options.items) {
      option.fail("unknown key " + quoted(option.key) + "; " + name + " takes only 'name', 'label' and 'interval'");
    }
    return make;
  };
  return {std::move(name), std::move(description), nullptr, configure};
}

PolicyChoice choose_policy(const Node& node) {
  const Node* name = node.is_map() ? node.find("name") : &node;
  if (name == nullptr) node.fail("the policy has no 'name'; 'iowatt list policies' gives them");
  std::vector<std::string> names;
  for (const PolicyKind& kind : policy_kinds()) {
    names.push_back(kind.name);
    if (!equal_ignoring_case(kind.name, name->as_text())) continue;
    if (const Node* label = node.find("label"); label != nullptr && label->as_text().empty())
      label->fail("the 'label' is empty");
    const Node* interval = node.find("interval");
    Node options = node.is_map() ? node.without("name").without("interval").without("label") : Node::map(node.where);
    options.folder = node.folder;
    return {kind.name, kind.configure(options),
            interval != nullptr ? Value<Duration>::read(*interval, between(1_ms, never)) : kind.interval};
  }
  name->fail(unknown_name("policy", name->text, names));
}

}  // namespace iowatt

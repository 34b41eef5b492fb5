#pragma once

#include <type_traits>

#include "placement/catalog.h"

namespace iowatt {

/// What a policy's shared library hands to the program.
struct PluginEntry {
  /// Changes with the layout of the types that both share. The program then asks for the library to be built again.
  static constexpr std::uint64_t this_layout = [] {
    std::uint64_t hash = 2;  // Raised when Policy gains a virtual function.
    for (const std::size_t size : {sizeof(ClusterView), sizeof(Host), sizeof(Device), sizeof(Guest), sizeof(Volume),
                                   sizeof(Objectives), sizeof(HostModel), sizeof(DriveSheet), sizeof(Action),
                                   sizeof(PolicyContext), sizeof(Node), sizeof(Param), sizeof(Policy)}) {
      hash = Random::mix(hash + size);
    }
    return hash;
  }();

  std::uint64_t layout;
  std::unique_ptr<Policy> (*make)(const Node& options, const PolicyContext& context);

  template <class P>
  static std::unique_ptr<Policy> make_policy(const Node& options, const PolicyContext& context) {
    if constexpr (std::is_constructible_v<P, const Node&, const PolicyContext&>) {
      return new_policy<P>(options, context);
    } else {
      for (const Node& option : options.items) option.fail("this policy takes no options");
      return new_policy<P>();
    }
  }
};

}  // namespace iowatt

/// Makes a Policy the one of this library. It is made from `(const Node& options, const PolicyContext&)` or from
/// nothing.
#define IOWATT_POLICY(Type)                                                                   \
  extern "C" __attribute__((visibility("default"))) const iowatt::PluginEntry iowatt_plugin { \
    iowatt::PluginEntry::this_layout, iowatt::PluginEntry::make_policy<Type>                  \
  }

#pragma once

#include <string>

namespace iowatt::manual {

// Both are made from the declarations of parameters.
std::string scenario_schema();
std::string keys_page();
std::string results_page();

}  // namespace iowatt::manual

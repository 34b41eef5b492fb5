#pragma once

#include <string>

namespace iowatt {

// All are made from the declarations of parameters and commands.
std::string scenario_schema();
std::string keys_page();
std::string commands_page();
std::string man_page();
std::string bash_completion();

}  // namespace iowatt

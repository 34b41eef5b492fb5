#pragma once

#include <string>

namespace iowatt::cli {

// All are made from the declarations of the commands.
std::string commands_page();
std::string man_page();
std::string bash_completion();

}  // namespace iowatt::cli

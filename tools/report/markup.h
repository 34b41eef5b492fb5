#pragma once

#include <string>
#include <string_view>

namespace iowatt::report {

/// Users' text for an element or a quoted attribute of HTML or XML. Control characters but newlines become escapes.
std::string xml_text(std::string_view text);

}  // namespace iowatt::report

#include "tools/report/markup.h"

#include "core/strings.h"

namespace iowatt::report {

std::string xml_text(std::string_view text) {
  std::vector<std::string> lines = split(text, '\n');
  for (std::string& line : lines) line = printable(line);
  std::string safe;
  for (const char c : join(lines, "\n")) {
    const bool special = c == '<' || c == '>' || c == '&' || c == '"' || c == '\'';
    special ? safe.append("&#").append(std::to_string(c)).append(";") : safe.append(1, c);
  }
  return safe;
}

}  // namespace iowatt::report

#include "tools/report/report.h"

#include <fmt/core.h>

#include "core/strings.h"
#include "tools/cli/command.h"

namespace iowatt::cli {
namespace {

int run_report(const Arguments& arguments) {
  report::write_report(arguments.positional.front());
  fmt::print("{}/report.html\n", printable(arguments.positional.front()));
  return 0;
}

}  // namespace

Command report_command() {
  return {"report", "DIR", "Write DIR/report.html again, from the study's results", {}, run_report};
}

}  // namespace iowatt::cli

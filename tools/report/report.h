#pragma once

#include <string>

namespace iowatt::report {

/// Writes FOLDER/report.html from the study's summary, and from its runs' own files where they are still there.
void write_report(const std::string& folder);

}  // namespace iowatt::report

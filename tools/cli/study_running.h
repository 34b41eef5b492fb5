#pragma once

#include "sim/study/folder/study_folder.h"
#include "tools/cli/command.h"

namespace iowatt::cli {

Option set_option();
/// `options`, and those that say how runs are performed.
std::vector<Option> execution_options(std::vector<Option> options);

/// By --force and --resume.
study::Earlier earlier_of(const Arguments& arguments);

/// results/NAME, then results/NAME-2 and so on: a new one for a new study, and the last one otherwise.
std::string default_folder(const std::string& scenario, study::Earlier earlier, const std::string& suffix = "");

/// The checked study of the first operand, which is a scenario or a manifest.
study::Study load_study(const Arguments& arguments);

/// Performs the runs that `folder` lacks, says which failed, and returns the summary.
results::Json conduct_study(study::Study& study, const std::string& folder, study::Earlier earlier,
                            const Arguments& arguments);

}  // namespace iowatt::cli

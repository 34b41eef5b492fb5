#include "tools/cli/learning_arguments.h"

#include "core/strings.h"
#include "workloads/fio/table.h"

namespace iowatt::cli {

LearningTable read_learning_table(std::span<const std::string> paths) {
  if (fio::names_fio_results(paths.front())) return {fio::read_fio_table({paths.begin(), paths.end()}), true};
  if (paths.size() > 1)
    throw InputError("unexpected " + quoted(paths[1]) + ": give one table, or several results of fio");
  return {read_table(paths.front())};
}

}  // namespace iowatt::cli

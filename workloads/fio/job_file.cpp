#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "core/files/files.h"
#include "core/limits.h"
#include "core/strings.h"
#include "workloads/fio/jobs.h"
#include "workloads/fio/option_names.h"

namespace iowatt::fio {
namespace {

/// As in fio, a variable that is not set is empty, and two keywords tell of this machine.
std::string with_fio_variables(std::string value) {
  for (std::size_t open = value.find("${"); open != std::string::npos; open = value.find("${", open)) {
    const std::size_t close = value.find('}', open);
    if (close == std::string::npos) break;
    const char* found = std::getenv(value.substr(open + 2, close - open - 2).c_str());
    const std::string text = found != nullptr ? found : "";
    value.replace(open, close + 1 - open, text);
    open += text.size();
  }
  for (const auto& [keyword, setting] : {std::pair{"$pagesize", _SC_PAGESIZE}, {"$ncpus", _SC_NPROCESSORS_ONLN}}) {
    for (std::size_t at = 0; (at = value.find(keyword, at)) != std::string::npos;)
      value.replace(at, std::string_view(keyword).size(), std::to_string(sysconf(setting)));
  }
  return value;
}

class FioJobFile {
public:
  void read(std::string_view text, const std::string& file, bool included) {
    Location where{file};
    for (const std::string& whole : split(text, '\n')) {
      ++where.line;
      const std::string_view line = trim(std::string_view(whole).substr(0, whole.find_first_of(";#")));
      if (line.empty()) continue;
      if (++lines_ > limits::yaml_values / 16) {
        throw InputError(where, fmt::format("a job file is over the limit of {} lines", limits::yaml_values / 16));
      }
      if (line.starts_with('[')) {
        if (included) throw InputError(where, "an included file holds options only, and no sections");
        open_section(line, where);
      } else if (line.starts_with("include ")) {
        include(trim(line.substr(8)), where);
      } else {
        add_option(line, where);
      }
    }
  }

  std::vector<Node> jobs;

private:
  void open_section(std::string_view line, const Location& where) {
    if (!line.ends_with(']')) throw InputError(where, fmt::format("{} lacks its closing ]", quoted(line)));
    const std::string name(trim(line.substr(1, line.size() - 2)));
    section_ = &global_;
    if (equal_ignoring_case(name, "global")) return;
    if (jobs.size() == limits::fio_jobs)
      throw InputError(where, fmt::format("over the limit of {} jobs", limits::fio_jobs));
    section_ = &jobs.emplace_back(global_);
    section_->where = where;
    section_->set("name", Node::scalar(name, where));
  }

  void include(std::string_view name, const Location& where) {
    if (++includes_ > 256) throw InputError(where, "the includes loop, or are over the limit of 256");
    const std::string path = located(where, [&] { return resolve_path(name, folder_of(where.file)); });
    read(located(where, [&] { return read_text(path, limits::yaml_bytes); }), path, true);
  }

  void add_option(std::string_view line, const Location& where) {
    if (section_ == nullptr)
      throw InputError(where, fmt::format("{} is outside any section: put [global] or [NAME] above it", quoted(line)));
    const std::size_t equals = line.find('=');
    const std::string key = located(where, [&] { return canonical_fio_option(line.substr(0, equals)); });
    const std::string value = equals == std::string_view::npos ? "1" : std::string(trim(line.substr(equals + 1)));
    // An option given again moves to the end, so that it wins over one that it contradicts.
    *section_ = section_->without(key);
    section_->set(key, Node::scalar(as_fio_means_it(key, with_fio_variables(value)), where));
  }

  /// fio's default engine is synchronous.
  Node global_ = [] {
    Node options = Node::map();
    options.set("ioengine", Node::scalar("psync"));
    return options;
  }();
  Node* section_ = nullptr;
  std::size_t lines_ = 0;
  int includes_ = 0;
};

}  // namespace

std::vector<Node> parse_fio_job_file(std::string_view text, const std::string& file) {
  FioJobFile reader;
  reader.read(text, file, false);
  if (reader.jobs.empty()) throw InputError({file}, "holds no job: add a section such as [reader]");
  return std::move(reader.jobs);
}

}  // namespace iowatt::fio

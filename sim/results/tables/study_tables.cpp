#include "sim/results/tables/study_tables.h"

#include <algorithm>

#include "core/files/files.h"
#include "core/strings.h"
#include "sim/results/tables/table_writer.h"

namespace iowatt::results {
namespace {

std::string column_for(const std::string& path) {
  std::vector<std::string> words = split(path, '.');
  std::string unit;
  for (std::string& word : words) {
    if (word != "energy_j" && word != "latency_us") continue;
    unit = word.substr(word.rfind('_'));
    word.resize(word.rfind('_'));
  }
  return join(words, "_") + unit;
}

TableWriter& add_parameters(TableWriter& sheet, const Json& parameters) {
  for (const auto& [key, value] : parameters.items()) {
    value.is_number_float() || (value.is_number() && value < 0) ? sheet.number(key, value.get<double>())
                                                                : sheet.text(key, label_of(value));
  }
  return sheet;
}

}  // namespace

void write_runs_sheet(const std::string& path, const Json& runs) {
  if (runs.empty()) return write_atomically(path, "run\n");
  // Some runs may lack a figure that others have, such as a price.
  Figures columns;
  for (const Json& run : runs) {
    const Figures figures = figures_of(run);
    for (const Figures::Figure& figure : figures.all()) columns.set(figure.path, 0);
  }
  TableWriter sheet(path);
  for (const Json& run : runs) {
    add_parameters(sheet.text("run", run.at("name").get<std::string>()), run.at("parameters"));
    const Figures figures = figures_of(run);
    for (const Figures::Figure& column : columns.all())
      sheet.number(column_for(column.path), figures.find(column.path));
    sheet.end_row();
  }
  sheet.commit();
}

void write_groups_sheet(const std::string& path, const Json& groups) {
  if (groups.empty()) return write_atomically(path, "group\n");
  TableWriter sheet(path);
  for (const Json& group : groups) {
    const auto part = [&](const char* pointer) {
      return figures_of(group.value(Json::json_pointer(pointer), Json::object()));
    };
    const std::array parts = {part("/mean"), part("/ci95"), part("/difference/mean"), part("/difference/ci95")};
    for (const Figures::Figure& figure : parts[0].all()) {
      add_parameters(sheet.text("group", group.at("name").get<std::string>()), group.at("parameters"))
          .text("figure", column_for(figure.path))
          .number("n", group.at("n").get<double>())
          .number("mean", figure.value)
          .number("ci95", parts[1].find(figure.path))
          .text("baseline", group.at("baseline").get<std::string>())
          .number("difference", parts[2].find(figure.path))
          .number("difference_ci95", parts[3].find(figure.path))
          .end_row();
    }
  }
  sheet.commit();
}

}  // namespace iowatt::results

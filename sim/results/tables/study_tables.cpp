#include "sim/results/tables/study_tables.h"

#include <algorithm>

#include "core/files/files.h"
#include "core/strings.h"
#include "sim/results/tables/column_list.h"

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

TableWriter& add_parameters(TableWriter& writer, const Json& parameters) {
  for (const auto& [key, value] : parameters.items()) {
    value.is_number_float() || (value.is_number() && value < 0) ? writer.number(key, value.get<double>())
                                                                : writer.text(key, label_of(value));
  }
  return writer;
}

/// The figures of a group, or of its difference from the baseline.
struct GroupEstimates {
  Figures means;
  Figures intervals;

  explicit GroupEstimates(const Json& object)
      : means(figures_of(object.value("mean", Json::object()))),
        intervals(figures_of(object.value("ci95", Json::object()))) {}
};

struct GroupRow {
  const Json& group;
  const GroupEstimates& own;
  const GroupEstimates& difference;
  const Figures::Figure& figure;
};

const ColumnList<GroupRow>& groups_table() {
  static const auto table =
      ColumnList<GroupRow>("groups.csv",
                           "A row for each group and figure. A column for each swept key follows the first.")
          .custom("group", "The group's name",
                  [](const GroupRow& row, std::string_view column, TableWriter& writer) {
                    add_parameters(writer.text(column, row.group.at("name").get<std::string>()),
                                   row.group.at("parameters"));
                  })
          .add("figure", "A column of `runs.csv`", [](const GroupRow& row) { return column_for(row.figure.path); })
          .add("n", "The group's runs", [](const GroupRow& row) { return row.group.at("n").get<double>(); })
          .add("mean", "The figure's mean over them", [](const GroupRow& row) { return row.figure.value; })
          .add("ci95", "Half the width of its 95% confidence interval",
               [](const GroupRow& row) { return row.own.intervals.find(row.figure.path); })
          .add("baseline", "The group that it is compared with",
               [](const GroupRow& row) { return row.group.at("baseline").get<std::string>(); })
          .add("difference", "The mean difference from that group, paired by seed",
               [](const GroupRow& row) { return row.difference.means.find(row.figure.path); })
          .add("difference_ci95", "Half the width of that difference's interval",
               [](const GroupRow& row) { return row.difference.intervals.find(row.figure.path); });
  return table;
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
  TableWriter writer(path);
  for (const Json& run : runs) {
    add_parameters(writer.text("run", run.at("name").get<std::string>()), run.at("parameters"));
    const Figures figures = figures_of(run);
    for (const Figures::Figure& column : columns.all())
      writer.number(column_for(column.path), figures.find(column.path));
    writer.end_row();
  }
  writer.commit();
}

void write_groups_sheet(const std::string& path, const Json& groups) {
  if (groups.empty()) return write_atomically(path, "group\n");
  TableWriter writer(path);
  for (const Json& group : groups) {
    const GroupEstimates own(group);
    const GroupEstimates difference(group.value("difference", Json::object()));
    for (const Figures::Figure& figure : own.means.all())
      groups_table().write(writer, {group, own, difference, figure});
  }
  writer.commit();
}

ResultSection groups_table_section() { return groups_table().section(); }

}  // namespace iowatt::results

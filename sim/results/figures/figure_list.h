#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "sim/results/figures/figures.h"
#include "sim/results/figures/section.h"

namespace iowatt::results {

/// Figures that are each declared once: a path, a meaning, and how its value comes from a `Source`. The same list gives
/// the results and their page in the manual.
template <class Source>
class FigureList {
public:
  /// A figure whose value is nothing is left out.
  using Value = std::function<std::optional<double>(const Source&)>;

  FigureList& add(std::string path, std::string_view meaning, Value value) {
    entries_.push_back({{std::move(path), meaning}, std::move(value), false});
    return *this;
  }
  /// A figure that is rounded, and written without a fraction.
  FigureList& count(std::string path, std::string_view meaning, Value value) {
    entries_.push_back({{std::move(path), meaning}, std::move(value), true});
    return *this;
  }
  /// Adds the figures of another list under `prefix`. `part_of` gives their source.
  template <class Other, class PartOf>
  FigureList& include(const std::string& prefix, const FigureList<Other>& list, PartOf part_of) {
    for (const auto& entry : list.entries_) {
      const auto value = [part_of, value = entry.value](const Source& source) {
        return value(std::invoke(part_of, source));
      };
      entries_.push_back({{prefix + entry.field.name, entry.field.meaning}, value, entry.whole});
    }
    return *this;
  }

  /// Sets them all in `figures`, in order, each under `prefix`.
  void set(Figures& figures, const Source& source, const std::string& prefix = "") const {
    for (const Entry& entry : entries_) {
      if (const std::optional<double> value = entry.value(source))
        figures.set(prefix + entry.field.name, *value, entry.whole);
    }
  }
  void describe(ResultSection& section) const {
    for (const Entry& entry : entries_) section.fields.push_back(entry.field);
  }

private:
  template <class>
  friend class FigureList;

  struct Entry {
    ResultField field;
    Value value;
    bool whole = false;
  };

  std::vector<Entry> entries_;
};

/// What some streams did together.
struct IoTotals {
  const io::IoTally& tally;
  const Histogram& latencies;
  Duration duration;
};

/// The figures that `set_io` sets, without their prefix.
const FigureList<IoTotals>& io_figure_list();

}  // namespace iowatt::results

// Turns the samples of files into series of a run: in its units, and on its clock.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/strings.h"
#include "workloads/series/guest_table.h"
#include "workloads/series/header_units.h"
#include "workloads/series/series.h"
#include "workloads/series/series_files.h"

namespace iowatt::series {
namespace {

/// Percentages unless that is in doubt, as it is when no value is above 1.
CpuUnit cpu_unit_for(std::span<const Samples> of_one_file, const SeriesSpec& spec) {
  const Samples& first = of_one_file.front();
  if (first.unit == CpuUnit::share || first.unit == CpuUnit::cores) return first.unit;
  if (spec.unit != CpuUnit::detect) return spec.unit;
  if (first.unit != CpuUnit::detect) return first.unit;
  // A `scale` is the user's own conversion to percent.
  const CpuUnit named =
      spec.scale != 1 ? CpuUnit::detect : located({first.file}, [&] { return cpu_unit_of(first.heading); });
  if (named != CpuUnit::detect) return named;
  bool fractions = false;
  for (const Samples& samples : of_one_file) {
    if (std::ranges::any_of(samples.values, [](double value) { return value > 1; })) return CpuUnit::percent;
    fractions |= std::ranges::any_of(samples.values, [](double value) { return value > 0 && value < 1; });
  }
  if (!fractions || first.heading.find('%') != std::string::npos) return CpuUnit::percent;
  throw InputError({first.file},
                   "no load is above 1, so these may be shares or percentages: give 'unit: share' or 'unit: percent'");
}

/// Makes each load a share of `cores`.
void scale_loads(Samples& samples, double cores, double scale) {
  const double full = samples.unit == CpuUnit::percent ? 100 : samples.unit == CpuUnit::cores ? cores : 1;
  bool over = false;
  for (double& value : samples.values) {
    value = value / full * scale;
    over |= value > 1;
    value = std::clamp(value, 0.0, 1.0);
  }
  if (!over) return;
  warn(fmt::format("{}: CPU loads above 100% count as 100%{}", printable(samples.file),
                   samples.unit == CpuUnit::cores ? "; give the guest more 'cores'" : ""));
}

/// Makes each value an amount for each kWh.
void scale_tariff(Samples& samples, SeriesKind kind, double scale) {
  double factor = located({samples.file}, [&] {
    return kind == SeriesKind::price ? price_factor_of(samples.heading) : carbon_factor_of(samples.heading);
  });
  // A scale that is near the header's own factor was written to make that conversion.
  if (factor != 1 && scale > 0 && std::abs(std::log(scale / factor)) < std::abs(std::log(scale))) {
    warn(fmt::format("{}: 'scale' is taken for the conversion from {}, which needs none", printable(samples.file),
                     quoted(samples.heading)));
    factor = 1;
  }
  for (double& value : samples.values) value *= factor * scale;
}

/// Calls `visit` with each run of series that come from one file, or from the files of one long table.
template <class Visit>
void for_each_source(std::vector<Samples>& all, const Visit& visit) {
  for (auto first = all.begin(), end = first; first != all.end(); first = end) {
    end = std::find_if(first + 1, all.end(),
                       [&](const Samples& next) { return next.file != first->file || next.id.empty(); });
    visit(std::span(first, end));
  }
}

/// The samples from `origin` on. Where they begin later, the first holds until then.
Series cut_series(Samples samples, Duration origin, const SeriesSpec& spec) {
  const Duration from = std::min(never, origin + spec.from);
  const Duration to = spec.to ? std::min(never, origin + *spec.to) : never;
  const auto played = [&](Duration time) {
    return spec.shift +
           std::min(never / 2, spec.speed == 1 ? time - from : from_seconds(to_seconds(time - from) / spec.speed));
  };
  Series series{.interpolate = spec.interpolate, .loop = spec.loop};
  series.times.reserve(samples.times.size() + 1);
  series.values.reserve(samples.times.size() + 1);
  for (std::size_t i = 0; i < samples.times.size() && samples.times[i] < to; ++i) {
    const Duration end = i + 1 < samples.times.size() ? samples.times[i + 1] : samples.end;
    if (end <= from) continue;
    const Duration time = played(std::max(samples.times[i], from));
    if (series.times.empty() && time > Duration()) {
      series.times.emplace_back();
      series.values.push_back(samples.values[i]);
    }
    if (!series.times.empty() && time <= series.times.back()) continue;
    series.times.push_back(time);
    series.values.push_back(samples.values[i]);
    series.length = std::max(time + 1_ns, played(std::min(end, to)));
  }
  return series;
}

Series constant_series(double value) {
  return {.times = {Duration()}, .values = {value}, .length = never, .loop = true};
}

SeriesSpec read_series_spec(const Node& map) {
  SeriesSpec spec = series_spec_params().read(map);
  if (spec.files.empty()) map.fail("'trace' names no file");
  if (spec.to && *spec.to <= spec.from) map.fail("'to' must be later than 'from'");
  return spec;
}

void settle_cpu_units(std::vector<Samples>& all, const SeriesSpec& spec) {
  for_each_source(all, [&](std::span<Samples> source) {
    const CpuUnit unit = cpu_unit_for(source, spec);
    for (Samples& samples : source) samples.unit = unit;
  });
}

/// The series of one source share its clock.
void add_source(std::span<Samples> source, const SeriesSpec& spec, SeriesSet& set) {
  Duration first = never;
  Duration end = Duration() - never;
  for (const Samples& samples : source) {
    first = std::min(first, samples.times.front());
    end = std::max(end, samples.end);
  }
  const std::string file = source.front().file;
  const Duration origin = source.front().dated ? spec.dating.origin(file, first, end) : first;
  const std::size_t before = set.series.size();
  for (Samples& samples : source) {
    const std::string id = samples.id;
    Series series = cut_series(std::move(samples), origin, spec);
    if (series.times.empty()) continue;
    set.series.push_back(std::move(series));
    if (!id.empty()) set.ids.push_back(id);
  }
  if (set.series.size() > before) return;
  throw InputError({file},
                   fmt::format("nothing lies between 'from' and 'to': the series lasts {}", rounded(end - origin)));
}

void finish_set(SeriesFiles& files, const SeriesSpec& spec, SeriesKind kind, double cores, SeriesSet& set) {
  if (files.cpus > 0 && files.cpus != cores && spec.scale == 1) {
    warn(fmt::format("{}: its load is a share of {} CPUs, and becomes the same share of this guest's {} cores",
                     printable(files.series.front().file), files.cpus, cores));
  }
  for (Samples& samples : files.series)
    kind == SeriesKind::cpu ? scale_loads(samples, cores, spec.scale) : scale_tariff(samples, kind, spec.scale);
  for_each_source(files.series, [&](std::span<Samples> source) { add_source(source, spec, set); });
  if (set.ids.size() != set.series.size()) set.ids.clear();
}

/// Gives each guest the samples of its id, from its own start on.
void join_by_id(std::vector<Samples>& all, const SeriesSpec& spec, const GuestTable& guests, double cores,
                SeriesSet& set) {
  const std::string file = all.front().file;
  if (spec.from > Duration() || spec.to || spec.shift > Duration() || spec.speed != 1 || !spec.ids.empty())
    throw InputError("loads that are joined by id follow their guests: give 'from' and 'to' under 'arrivals' instead");
  const bool guests_have_times =
      std::ranges::any_of(guests.rows, [](const Arrival& row) { return row.start > Duration(); });
  if (all.front().dated != guests.dated && (guests.dated || guests_have_times) &&
      !(all.front().dated && spec.dating.start_date))
    throw InputError({file}, "of this table and that of the guests, one has dates and the other has not");
  Duration origin = guests.origin;
  std::unordered_map<std::string, Samples*> by_id;
  Duration first = never;
  for (Samples& samples : all) {
    if (samples.times.empty()) continue;
    first = std::min(first, samples.times.front());
    by_id[samples.id] = &samples;
  }
  if (all.front().dated && !guests.dated) origin += spec.dating.start_date.value_or(first);

  std::size_t lacking = 0;
  for (const Arrival& guest : guests.rows) {
    const auto found = by_id.find(guest.id);
    Series series;
    if (found != by_id.end() && found->second->times.front() - origin - guest.start <= guest.lifetime) {
      scale_loads(*found->second, guest.cores.value_or(cores), spec.scale);
      series = cut_series(std::move(*found->second), std::min(never, origin + guest.start), spec);
    }
    if (series.times.empty() && !spec.fallback && !guest.load) {
      throw InputError({file}, fmt::format("it has no load of the guest {} for its lifetime: give a 'default' for such "
                                           "guests, as in 'default: 0'",
                                           quoted(guest.id)));
    }
    lacking += series.times.empty() ? 1U : 0U;
    set.series.push_back(series.times.empty() ? constant_series(spec.fallback ? spec.fallback->value : *guest.load)
                                              : std::move(series));
  }
  if (lacking == 0) return;
  warn(fmt::format("{}: {} of the {} guests have no rows in it, and take {}", printable(file), lacking,
                   guests.rows.size(), spec.fallback ? "the 'default'" : "the mean load of their table"));
}

}  // namespace

std::shared_ptr<const SeriesSet> load_series(const Node& map, SeriesKind kind, double cores, const GuestTable* guests) {
  const SeriesSpec spec = read_series_spec(map);
  std::vector<std::string_view> ids;
  for (std::size_t i = 0; guests != nullptr && i < guests->rows.size() && !guests->rows[i].id.empty(); ++i)
    ids.push_back(guests->rows[i].id);
  if (guests != nullptr && ids.empty() && !spec.id_column.empty() && spec.ids.empty())
    map.fail("to join the loads to the guests, name the column of ids under 'arrivals', as in 'columns: {id: vm}'");

  auto set = std::make_shared<SeriesSet>(SeriesSet{.files = spec.files});
  located(map.where, [&] {
    SeriesFiles files = read_series_files(spec, kind == SeriesKind::cpu, ids);
    if (kind == SeriesKind::cpu) settle_cpu_units(files.series, spec);
    set->joined = !ids.empty() && !files.series.front().id.empty();
    if (spec.fallback && !set->joined) throw InputError("'default' is for loads that are joined by id to 'arrivals'");
    set->joined ? join_by_id(files.series, spec, *guests, cores, *set) : finish_set(files, spec, kind, cores, *set);
  });
  return set;
}

std::shared_ptr<const SeriesSet> mean_loads_of(const GuestTable& guests) {
  if (std::ranges::none_of(guests.rows, [](const Arrival& guest) { return guest.load.has_value(); })) return nullptr;
  auto set = std::make_shared<SeriesSet>(SeriesSet{.joined = true});
  for (const Arrival& guest : guests.rows) {
    if (!guest.load) throw InputError({guests.file}, fmt::format("the guest {} has no load", quoted(guest.id)));
    set->series.push_back(constant_series(*guest.load));
  }
  return set;
}

const ParamTable& series_params() { return series_spec_params(); }

}  // namespace iowatt::series

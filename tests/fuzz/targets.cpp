#include "tests/fuzz/targets.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/limits.h"
#include "core/strings.h"
#include "core/text/line_reader.h"
#include "energy/fitted_load.h"
#include "learn/tables.h"
#include "placement/external/protocol.h"
#include "sim/scenario/inventory/feasibility.h"
#include "sim/study/sweep.h"
#include "workloads/fio/jobs.h"
#include "workloads/fio/results.h"
#include "workloads/series/guest_table.h"
#include "workloads/series/series.h"
#include "workloads/trace/scan.h"

namespace iowatt::test {
namespace {

void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

/// Whether `work` ran without refusing its input.
template <class Work>
bool succeeds(const Work& work) {
  try {
    work();
    return true;
  } catch (const InputError&) {
    return false;
  } catch (const RunError&) {
    return false;
  }
}

class CheckingVisitor : public trace::TraceVisitor {
public:
  bool requests(const trace::TracePart& part, std::span<const Request> batch) override {
    for (const Request& request : batch) {
      require(request.due >= std::exchange(last_, request.due), "requests are in order");
      require(request.size <= limits::request_bytes || request.op == Op::trim, "only a trim is over the limit of size");
      require(request.offset <= limits::address_bytes, "the limit of addresses holds");
      require(request.tag < part.volumes.size(), "a request has a volume");
    }
    return true;
  }
  void intervals(const trace::TracePart& part, std::vector<trace::VolumeRates> volumes) override {
    require(volumes.size() == part.volumes.size(), "each volume has rates");
    for (const trace::VolumeRates& volume : volumes) {
      last_ = {};
      for (const trace::RateInterval& row : volume.rows) {
        require(row.start >= std::exchange(last_, row.end) && row.end >= row.start, "intervals are in order");
        require(std::isfinite(row.rates.iops * row.rates.mean_size()), "rates are numbers");
      }
      require(last_ == volumes.front().rows.back().end, "volumes end together");
    }
  }
  void end(const trace::TracePart& /*part*/) override { last_ = {}; }

private:
  Duration last_;
};

void parse_trace(std::string_view input) {
  const auto scan = [&](const trace::ReadOptions& options) {
    MemorySource bytes(input);
    CheckingVisitor visitor;
    trace::scan_trace("trace", bytes, options, visitor);
  };
  if (succeeds([&] { scan({}); })) return;
  succeeds([&] { scan({.skip_bad_rows = true}); });
  throw InputError("refused");
}

/// The input as a file, for readers that take a path.
std::string as_file(std::string_view input, int slot = 0) {
  static const std::array files = {memfd_create("fuzz", 0), memfd_create("fuzz", 0)};
  const int file = files[static_cast<std::size_t>(slot)];
  require(ftruncate(file, 0) == 0 && pwrite(file, input.data(), input.size(), 0) == std::ssize(input),
          "a file is written");
  return "/proc/self/fd/" + std::to_string(file);
}

void check_series(const std::string& keys, series::SeriesKind kind, const series::GuestTable* guests = nullptr) {
  const auto set = series::load_series(parse_yaml("{" + keys + "}", "keys"), kind, 2, guests);
  require(!set->series.empty() && (!set->joined || set->series.size() == guests->rows.size()),
          "each guest has a series");
  for (const series::Series& series : set->series) {
    require(series.times.front() == Duration() && series.times.size() == series.values.size(), "a series starts at 0");
    require(std::ranges::adjacent_find(series.times, std::greater_equal()) == series.times.end(), "times rise");
    const double mean = series.mean({}, 1000_s);
    require(kind == series::SeriesKind::cpu ? mean >= 0 && mean <= 1 + 1e-9 : std::isfinite(mean),
            "values are in range");
  }
}

/// iostat, sadf and Prometheus, for I/O and for the CPU.
void parse_monitoring(std::string_view input) {
  MemorySource bytes(input);
  CheckingVisitor visitor;
  const trace::ReadOptions options{
      .interval = 1_s, .dating = {.zone = TimeZone("Europe/Berlin")}, .interval_given = true};
  const bool has_io = succeeds([&] { trace::scan_trace("capture", bytes, options, visitor); });
  if (!succeeds([&] { check_series("interval: 1s, trace: " + as_file(input), series::SeriesKind::cpu); }) && !has_io)
    throw InputError("refused");
}

void parse_series(std::string_view input) {
  const std::string trace = "trace: " + as_file(input);
  const std::array accepted = {
      succeeds([&] { check_series(trace, series::SeriesKind::cpu); }),
      succeeds([&] { check_series(trace + ", time_zone: Europe/Berlin", series::SeriesKind::price); }),
      succeeds([&] { check_series(trace + ", start_date: 2024-10-27", series::SeriesKind::carbon); })};
  if (std::ranges::count(accepted, true) == 0) throw InputError("refused");
}

/// A table of guests, a line of ===, and the table of their loads.
void parse_guests(std::string_view input) {
  const std::size_t cut = std::min(input.find("===\n"), input.size());
  const series::GuestTable guests = series::load_guest_table(Node::scalar(as_file(input.substr(0, cut))));
  for (const series::Arrival& guest : guests.rows)
    require(guest.start >= Duration() && guest.lifetime >= Duration() && guest.cores != 0, "a guest is possible");
  const std::string loads = "default: 0, trace: " + as_file(input.substr(std::min(cut + 4, input.size())), 1);
  if (!succeeds([&] { check_series(loads, series::SeriesKind::cpu, &guests); }))
    check_series(loads + ", id_column: id", series::SeriesKind::cpu, &guests);
}

void parse_table(std::string_view input) {
  MemorySource bytes(input);
  LineReader lines("table", bytes);
  const Table table = read_table(lines);
  const Dataset data = dataset_from_table(table, {.target = table.columns.back(), .missing = MissingValues::impute});
  for (const char* kind : {"ols", "mars", "cart"}) {
    const Model model = fit_model(kind, data, {.alpha = 0});
    require(parse_model(model_text(model), "model").predict(data.row(0)) == model.predict(data.row(0)),
            "a model loads to the same prediction");
  }
}

void parse_units(std::string_view input) {
  const std::array accepted = {
      succeeds([&] { require(std::isfinite(parse_number(input)), "a number is finite"); }),
      succeeds(
          [&] { require(parse_duration(to_text(parse_duration(input))) == parse_duration(input), "times read back"); }),
      succeeds([&] { require(parse_bytes(to_text(parse_bytes(input))) == parse_bytes(input), "sizes read back"); }),
      succeeds([&] { parse_bandwidth(to_text(parse_bandwidth(input))); }),
      succeeds([&] { parse_watts(to_text(parse_watts(input))); }),
      succeeds([&] { parse_joules(to_text(parse_joules(input))); }),
      succeeds([&] { parse_share(to_text(parse_share(input))); }),
      parse_date(input).has_value(),
      looks_numeric(input)};
  if (std::ranges::count(accepted, true) == 0) throw InputError("refused");
}

void draw_from(const Workload& workload, const StreamContext& context) {
  std::array<Request, 16> batch;
  Duration last;
  for (const Request& request : std::span(batch).first(workload.open(context)->read(batch))) {
    require(request.due >= std::exchange(last, request.due), "requests are in order");
  }
  require(workload.open_rates(context)->over({}, 1_ms).iops >= 0, "a rate is a number");
}

/// A scenario may name files and programs. Only those that stay within cases/ and load no code are tried.
bool reaches_outside(std::string_view input) {
  const std::string text = to_lower(input);
  for (const std::string_view word : {"plugin", "process", "../", "$", "~", "\\", "\xff", "\xfe"}) {
    if (text.find(word) != std::string::npos) return true;
  }
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\0' || (text[i] == '/' && (i == 0 || std::isalnum(static_cast<unsigned char>(text[i - 1])) == 0)))
      return true;
  }
  return false;
}

void parse_scenario(std::string_view input) {
  if (reaches_outside(input)) throw InputError("not tried");
  const study::Sweep sweep({.file = "scenario", .text = std::string(input)});
  const scenario::Scenario scenario = scenario::read_scenario(sweep.scenario(sweep.size() - 1));
  if (scenario::check_size(scenario) > 1_MiB) return;
  for (const scenario::VolumePlan& volume : scenario::take_inventory(scenario).volumes) {
    if (volume.spec->io) draw_from(*volume.spec->io, volume.context);
  }
}

void parse_fio_file(std::string_view input) {
  if (to_lower(input).find("include") != std::string::npos) throw InputError("not tried: it may name any file");
  if (fio::is_fio_json(input)) {
    for (const fio::FioResult& result : fio::parse_fio_results(input, "results")) {
      require(std::isfinite(result.iops()), "a rate is a number");
      for (const Node& job : result.jobs) fio::read_fio_job(job, true);
    }
    return;
  }
  for (const Node& job : fio::parse_fio_job_file(input, "jobs"))
    draw_from(*fio::read_fio_job(job).workload, {0, 1_GiB, Random(1)});
}

void parse_model_file(std::string_view input) {
  const Model model = parse_model(input, "model");
  model.predict(std::vector<double>(model.features.size(), NAN));
  model.equation();
  parse_model(model_text(model), "model");
  succeeds([&] { require(fitted_load(model, 1000)->load({100}, DriveKind::ssd) >= 0, "a load is not negative"); });
}

void parse_policy_answer(std::string_view input) {
  const std::array accepted = {succeeds([&] { external::read_hello_answer(input); }),
                               succeeds([&] { external::read_place_answer(input); }),
                               succeeds([&] { external::read_rebalance_answer(input); })};
  if (std::ranges::count(accepted, true) == 0) throw InputError("refused");
}

}  // namespace

bool FuzzTarget::accepts(std::string_view input) const {
  return succeeds([&] { parse(input); });
}

std::span<const FuzzTarget> fuzz_targets() {
  static constexpr FuzzTarget targets[] = {
      {"trace", parse_trace},          {"table", parse_table},           {"units", parse_units},
      {"scenario", parse_scenario},    {"fio", parse_fio_file},          {"model", parse_model_file},
      {"policy", parse_policy_answer}, {"monitoring", parse_monitoring}, {"series", parse_series},
      {"guests", parse_guests},        {"blktrace", parse_trace}};
  return targets;
}

}  // namespace iowatt::test

#include "workloads/trace/writer.h"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/limits.h"
#include "core/text/fields.h"
#include "workloads/trace/merged_source.h"
#include "workloads/trace/rate_sum.h"

namespace iowatt::trace {
namespace {

/// 22 February 2007, when the MSR traces start, in their ticks.
constexpr std::int64_t msr_epoch = 128'166'372'000'000'000;

/// "hm_0" is host hm and disk 0.
std::string msr_volume_fields(const std::string& name) {
  const std::size_t digits = name.find_last_not_of("0123456789") + 1;
  if (digits == 0) return "vol," + name;
  if (digits > 1 && digits < name.size() && name[digits - 1] == '_')
    return csv_field(name.substr(0, digits - 1)) + "," + name.substr(digits);
  return csv_field(name) + ",0";
}

}  // namespace

StreamSet::StreamSet(const Workload& of, std::size_t count, std::uint64_t seed) : workload(&of) {
  std::set<std::string> taken;
  for (std::size_t i = 0; i < count; ++i) {
    contexts.push_back({.instance = i, .random = Random(seed).fork(i)});
    std::string name = of.files().empty() ? std::to_string(i) : of.name(i);
    while (!taken.insert(name).second) name = fmt::format("{}_{}", name, i);
    names.push_back(name);
  }
}

std::unique_ptr<RequestSource> StreamSet::open() const {
  std::vector<std::unique_ptr<RequestSource>> sources;
  for (const StreamContext& context : contexts) sources.push_back(workload->open(context));
  return std::make_unique<MergedSource>(std::move(sources));
}

bool StreamSet::timed() const {
  const StreamFacts facts = workload->facts(contexts[0]);
  return facts.declared ? std::isfinite(facts.declared->iops) : facts.pacing.depth == 0;
}

void write_msr(const StreamSet& streams, OutputFile& output) {
  std::vector<std::string> volumes;
  for (const std::string& name : streams.names) volumes.push_back(msr_volume_fields(name));
  std::uint64_t left_out = 0;
  fmt::memory_buffer row;
  for_each_request(*streams.open(), [&](const Request& request) {
    if (request.op > Op::write) {
      ++left_out;
      return;
    }
    row.clear();
    fmt::format_to(fmt::appender(row), FMT_COMPILE("{},{},{},{},{},0\n"), msr_epoch + (request.due.value + 50) / 100,
                   volumes[request.tag], request.op == Op::read ? "Read" : "Write", request.offset, request.size);
    output.write({row.data(), row.size()});
  });
  if (left_out > 0) warn(fmt::format("MSR's format has no trims or flushes, so these were left out: {}", left_out));
}

void write_iolog(const StreamSet& streams, const std::string& target, OutputFile& output) {
  if (target.empty() || target.size() > 240 || target.find_first_of(" \t\r\n") != std::string::npos) {
    throw InputError("fio cannot take that target: give a path of up to 240 characters with no spaces");
  }
  const bool timed = streams.timed();
  std::vector<std::string> files;
  for (std::size_t i = 0; i < streams.names.size(); ++i)
    files.push_back(streams.names.size() == 1 ? target : fmt::format("{}.{}", target, i));
  std::string time = timed ? "0 " : "";
  output.write(fmt::format("fio version {} iolog\n", timed ? 3 : 2));
  for (const char* action : {"add", "open"}) {
    for (const std::string& file : files) output.write(fmt::format("{}{} {}\n", time, file, action));
  }
  std::uint64_t left_out = 0;
  for_each_request(*streams.open(), [&](const Request& request) {
    if (request.size == 0 && request.op != Op::flush) {
      ++left_out;
      return;
    }
    constexpr std::array<std::string_view, 4> actions = {"read", "write", "trim", "sync"};
    if (timed) time = fmt::format("{} ", (request.due.value + 500) / 1000);
    output.write(fmt::format("{}{} {} {} {}\n", time, files[request.tag], actions[static_cast<std::size_t>(request.op)],
                             request.offset, request.size));
  });
  for (const std::string& file : files) output.write(fmt::format("{}{} close\n", time, file));
  if (left_out > 0) warn(fmt::format("fio has no requests of 0 bytes, so these were left out: {}", left_out));
}

void write_intervals(const StreamSet& streams, Duration interval, OutputFile& output) {
  if (!streams.timed()) throw InputError("the interval form needs times, and these requests have only an order");
  std::vector<RateSum> sums(streams.names.size());
  Duration end = interval;
  const auto write_row = [&] {
    RateSum all;
    for (RateSum& sum : sums) all.add(sum.take(interval), to_seconds(interval));
    const double mebibytes = all.bytes() / (1 << 20);
    const IoRates rates = all.take(interval);
    output.write(fmt::format("{:.12g},{:.10g},{:.10g},{:.12g},{:.12g}\n", mebibytes, rates.read_share,
                             rates.sequential_share, rates.mean_size(), rates.iops));
    end += interval;
  };
  for_each_request(*streams.open(), [&](const Request& request) {
    if (request.due / interval > limits::table_cells / 5.0)
      throw InputError("that is over the limit of 20 million rows: give a longer interval");
    while (request.due >= end) write_row();
    sums[request.tag].add(request);
  });
  write_row();
}

}  // namespace iowatt::trace

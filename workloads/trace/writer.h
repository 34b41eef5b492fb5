#pragma once

#include <string>
#include <vector>

#include "core/files/output_file.h"
#include "workloads/workload.h"

namespace iowatt::trace {

/// Streams of a workload that ends.
struct StreamSet {
  const Workload* workload = nullptr;
  std::vector<StreamContext> contexts;
  std::vector<std::string> names;  ///< No two are the same.

  /// `count` streams, each with a random stream of its own.
  StreamSet(const Workload& of, std::size_t count, std::uint64_t seed);

  /// All of them in order of time; a request's tag says whose it is.
  std::unique_ptr<RequestSource> open() const;
  /// Whether they have times of their own, and not just an order.
  bool timed() const;
};

/// Times are rounded to 100 ns. The format has no trims or flushes, so those are left out, with a warning.
void write_msr(const StreamSet& streams, OutputFile& output);

/// Version 3, with times rounded to 1 µs, or version 2 for streams that have none. fio is to do the I/O on `target`, or
/// on TARGET.0, TARGET.1... when there are several streams.
void write_iolog(const StreamSet& streams, const std::string& target, OutputFile& output);

/// A row for each `interval`, of all the streams together.
void write_intervals(const StreamSet& streams, Duration interval, OutputFile& output);

}  // namespace iowatt::trace

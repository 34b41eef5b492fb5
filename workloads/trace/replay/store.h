#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "workloads/trace/replay/spool.h"
#include "workloads/trace/scan.h"

namespace iowatt::trace {

/// One volume of a trace, parsed.
struct StoredVolume {
  std::string name;
  std::string file;
  Spool requests;
  std::vector<RateInterval> intervals;  ///< In place of requests.
  Bytes extent;
  Duration period;  ///< Of its file, when that is looped: the last request's time and one mean gap.
  bool timed = true;
  bool repeats = false;  ///< As in VolumeRates. Such a volume is replayed only when it is named.
};

/// By file, then by name with numbers in order of value.
using StoredTrace = std::vector<StoredVolume>;

/// The files of a trace, parsed once for all the workloads that name them.
class TraceStore {
public:
  /// The store of these files and options, told that `spec.selection` will be asked for.
  static std::shared_ptr<TraceStore> of(const TraceSpec& spec);

  TraceStore(std::vector<std::string> files, ReadOptions options)
      : files_(std::move(files)), options_(std::move(options)) {}

  /// Holds at least the selections announced so far. One that is announced after the first reading, and that it did not
  /// keep, makes it read the files once more, and keep everything.
  std::shared_ptr<const StoredTrace> get();

private:
  void announce(const TraceSelection& selection);

  std::vector<std::string> files_;
  ReadOptions options_;
  std::mutex mutex_;
  std::optional<TraceSelection> wanted_;
  std::shared_ptr<const StoredTrace> trace_;
};

/// Names in the order that people count in: "vol2" before "vol10".
bool in_natural_order(const std::string& a, const std::string& b);

}  // namespace iowatt::trace

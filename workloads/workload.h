#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/node.h"
#include "core/random.h"
#include "core/request.h"

namespace iowatt {

/// Which of the volumes that share a workload a stream is for.
struct StreamContext {
  std::size_t instance = 0;  ///< Among the guests of a group. They take a trace's files or volumes in turn.
  Bytes volume_size;         ///< Generated addresses stay within it.
  Random random;
};

/// What is known of a stream before it runs.
struct StreamFacts {
  Bytes extent;  ///< The end of the highest address that it needs; 0 when it adapts to its volume.
  /// When its last request is due, or its time is up. `never` for a stream that is endless, or ends by a count.
  Duration length = never;
  bool finite = false;  ///< It ends by itself, by time or by count.
  /// Bytes after which a finite job ends (fio's `size` or `io_size`), for the fluid fidelity; 0 for no such end.
  Bytes total_bytes;
  Pacing pacing;
  /// The mean rates that its owner declares. A trace declares none: its future is not an operator's to know.
  std::optional<IoRates> declared;
  /// Its addresses have hot spots, or may have, which its rates do not show.
  bool skewed = false;
  /// It replays recorded requests at their own times, so its rates are only their means over each second.
  bool recorded = false;
  /// What its rates call writes are trims.
  bool trims = false;
};

/// The I/O of a volume: the checked `io:` of a scenario. Immutable, and shared by the guests of a group.
class Workload {
public:
  virtual ~Workload() = default;

  /// How many different streams it holds: the files or volumes of a trace, 1 for a generator. May scan a trace.
  virtual std::size_t instances() const = 0;
  /// What its trace calls the volume of an instance.
  virtual std::string name(std::size_t /*instance*/) const { return "0"; }

  /// May scan a trace, once for all instances, and so fails on a bad row. The volume's size is 0 while unknown.
  virtual StreamFacts facts(const StreamContext& context) const = 0;

  /// A trace's addresses come as they are, whether or not they fit the volume. Thousands of streams may be open at
  /// once, so one holds little memory and no file descriptor of its own.
  virtual std::unique_ptr<RequestSource> open(const StreamContext& context) const = 0;
  virtual std::unique_ptr<RateSource> open_rates(const StreamContext& context) const = 0;
  /// Endless requests such as the stream makes while it has these rates, for a sample. Null for a trace of requests,
  /// which has no steady state.
  virtual std::unique_ptr<RequestSource> open_steady(const StreamContext& /*context*/, const IoRates& /*rates*/) const {
    return nullptr;
  }
  /// Streams of the same kind make alike requests at the same rates.
  virtual std::size_t kind_of(const StreamContext& /*context*/) const { return 0; }

  /// The files that it reads.
  virtual std::vector<std::string> files() const = 0;
};

}  // namespace iowatt

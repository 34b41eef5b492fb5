#pragma once

#include "core/request.h"

namespace iowatt::io {

/// What a stream has done so far. Counts are doubles because the fluid fidelity serves fractions; at request fidelity
/// they are whole and exact. An interval is the difference of two tallies.
struct IoTally {
  double issued = 0;
  double completed = 0;  ///< Reads, writes, trims and flushes.
  double failed = 0;
  double reads = 0;
  double writes = 0;
  double bytes_read = 0;
  double bytes_written = 0;
  double sequential = 0;           ///< Issued where the last request of their kind ended.
  double sequential_reads = 0;     ///< At request fidelity only.
  double latency_ns = 0;           ///< Summed over completions.
  double read_latency_ns = 0;      ///< Summed over reads.
  double over_limit = 0;           ///< Completions slower than the stream's latency limit.
  double over_limit_variance = 0;  ///< Where `over_limit` is what a sample leads one to expect, and no count.
  double cache_hits = 0;           ///< Reads that reached no drive.
  double network_bytes = 0;        ///< Counted as they are sent, on each route that they take.
  double node_cpu_s = 0;           ///< Spent by the nodes of a store.
  double waiting_s = 0;            ///< Time in which at least one request was due and not complete.

  double pending() const { return issued - completed - failed; }
  double bytes() const { return bytes_read + bytes_written; }
  Duration mean_latency() const { return from_seconds(completed > 0 ? latency_ns / completed / 1e9 : 0); }

  /// The completions as rates over `interval`.
  IoRates rates(Duration interval) const;

  /// What happened after `earlier`. A backlog from before counts as issued only as far as it has shrunk, so that
  /// `pending` is by how much it has grown, and the counts still add up.
  IoTally since(const IoTally& earlier) const;
  /// So much of the way to `later`.
  IoTally towards(const IoTally& later, double share) const;
  IoTally& operator+=(const IoTally& other);
};

}  // namespace iowatt::io

#pragma once

#include <cstdint>
#include <span>

#include "core/units.h"

namespace iowatt {

enum class Op : std::uint8_t { read, write, trim, flush };

/// One block request. Addresses are in bytes, and need not be aligned.
struct Request {
  Duration due;  ///< When it is to be issued, from the start of its stream.
  std::uint64_t offset = 0;
  std::uint32_t size = 0;  ///< 0 is legal.
  std::uint32_t tag = 0;   ///< The issuer's own; a drive hands it back unchanged.
  Op op = Op::read;
};

/// A stream of requests in order of `due`, pulled in batches. One thread uses a source at a time, but sources over the
/// same file may be pulled from different threads at once.
class RequestSource {
public:
  virtual ~RequestSource() = default;

  /// Fills the front of `batch` and returns how many requests that is; 0 once the stream has ended.
  virtual std::size_t read(std::span<Request> batch) = 0;
};

/// When the requests of a stream are issued.
struct Pacing {
  /// 0 is an open loop: a request is issued when due, and its latency counts from then. Otherwise a closed loop: a
  /// request also waits until fewer than `depth` are outstanding, and its latency counts from its issue.
  std::uint32_t depth = 0;
  Duration think;         ///< In a closed loop, the pause between a completion and the issue that it allows.
  Duration stop = never;  ///< Nothing is issued from this time of the stream on.
};

/// A stream of requests as rates: what the fluid fidelity serves, and what an operator measures.
struct IoRates {
  double iops = 0;  ///< Requests a second. In a closed loop it is the cap, and may be infinite.
  double read_share = 1;
  double sequential_share = 0;  ///< Requests that start where the last one of their kind ended.
  double read_size = 4096;      ///< Mean bytes.
  double write_size = 4096;
  std::uint32_t depth = 0;  ///< As in Pacing.
  Duration think;
  Bytes footprint;  ///< The span of the addresses; 0 when unknown.
  /// How irregular the gaps between requests are, as their variance over their squared mean: 0 for evenly spaced
  /// requests, and 1 for a Poisson process.
  float gap_variation = 1;
  /// Where these rates are the mean over short bursts and pauses: the rate within a burst, as a multiple of `iops`.
  float burst_factor = 1;
  /// The share of the writes that start or end within a page of 4 KiB.
  float unaligned_share = 0;
  /// The variance of the requests' sizes over their squared mean; 0 where they are equal, or it is not known.
  float size_variation = 0;

  double mean_size() const { return read_share * read_size + (1 - read_share) * write_size; }
  bool operator==(const IoRates&) const = default;
};

/// A stream of rates over time. Threads as for RequestSource.
class RateSource {
public:
  virtual ~RateSource() = default;

  /// The mean over [from, to) of the stream's own time. Intervals never go back.
  virtual IoRates over(Duration from, Duration to) = 0;

  /// Until when the rates stay as they are at `from`, which is no earlier than the last interval's end.
  virtual Duration steady_until(Duration /*from*/) { return never; }
  /// Of a stream whose rates change all the time: the length of the intervals to take their means over. Otherwise 0.
  virtual Duration resolution() const { return {}; }
  /// Asks a source whose rates have a `burst_factor` to give each burst and each pause as rates of their own from now
  /// on. Returns false if its bursts are too short for that.
  virtual bool show_bursts() { return false; }
};

}  // namespace iowatt

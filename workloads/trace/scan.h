#pragma once

#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/request.h"
#include "core/text/line_reader.h"
#include "workloads/trace/spec.h"

namespace iowatt::trace {

/// Steady rates over a stretch of time.
struct RateInterval {
  Duration start;
  Duration end;
  IoRates rates;
  bool mean_sizes = false;  ///< Its sizes are the means of requests of whole pages, and not the size of each.
};

/// One volume of a file of rates.
struct VolumeRates {
  std::string name;
  bool repeats = false;  ///< Its I/O is also that of other volumes, as a partition's is its disk's.
  std::vector<RateInterval> rows;
};

/// One file or member of an archive, or all of them under `join`: volumes on one clock.
struct TracePart {
  std::string file;
  std::string format;
  std::vector<std::string> volumes;  ///< In order of appearance. A request's tag counts in this list.
  bool timed = true;                 ///< False for a log that has no timestamps.
  std::uint64_t bad_rows = 0;        ///< Skipped at the user's wish.
  std::uint64_t reordered_rows = 0;
  std::map<std::string, std::uint64_t> other_rows;  ///< Sound rows that are no requests, by what they are.
};

/// Receives a trace as it is read.
class TraceVisitor {
public:
  virtual ~TraceVisitor() = default;

  /// The next requests of a part, in order of time, the first of all at time 0. Returns false to leave the part.
  virtual bool requests(const TracePart& part, std::span<const Request> batch) = 0;
  /// All of a part that holds rates and no requests, in the order of its volumes. Their rows end at one time.
  virtual void intervals(const TracePart& part, std::vector<VolumeRates> volumes) = 0;
  virtual void end(const TracePart& part) = 0;
};

/// Reads the files once, in memory that does not grow with their rows. Throws InputError.
void scan_trace(std::span<const std::string> files, const ReadOptions& options, TraceVisitor& visitor);
void scan_trace(const std::string& name, ByteSource& bytes, const ReadOptions& options, TraceVisitor& visitor);

/// A time as a file has it: whole units, which may be too many to scale, and the nanoseconds of a fraction.
struct Timestamp {
  std::uint64_t whole = 0;
  std::int64_t nanoseconds = 0;
};

/// What the reader of a format gives its rows to. It names volumes, puts rows in order and counts what is left out.
class TraceScan {
public:
  TraceScan(const ReadOptions& options, TraceVisitor& visitor) : options_(options), visitor_(visitor) {}

  const ReadOptions& options() const { return options_; }

  /// Before the rows of a file, which is a part of its own or, under `join`, more of the same part.
  void begin(const std::string& file, std::string_view format);
  /// Whether the visitor wants no more of the part.
  bool left() const { return left_; }
  /// Ends the part.
  void finish();

  /// For a reader to call before its first row. Rows in `whole_seconds` are spread evenly over their second.
  void set_clock(Duration unit, bool whole_seconds = false);
  void set_untimed();
  std::uint32_t volume(const std::string& name);

  /// Takes a request whose `due` is yet to be set. False, with nothing done, when its time needs a closer look.
  bool try_add(Timestamp time, Request request) {
    if (time.whole - origin_ >= max_units_) return false;
    request.due = Duration(static_cast<std::int64_t>(time.whole - origin_) * unit_.value + time.nanoseconds);
    if (request.due < newest_) return false;
    newest_ = request.due;
    pending_.push_back(request);
    return true;
  }
  /// Takes any request, or throws an InputError with no location.
  void add(Timestamp time, Request request);
  /// Takes all of a file of rates, which lasts for `length` from its `date`.
  void add_intervals(std::vector<VolumeRates> volumes, Duration length, std::optional<Duration> date = {});

  /// Hands on what is safely in order. A reader calls it every so often, and stops when it gives false.
  bool release() { return pending_.size() < release_at_ ? !left_ : release_ready(); }

  void count_other(const char* what, std::uint64_t count = 1) { part_.other_rows[what] += count; }
  /// Throws, or counts the row under `skip_bad_rows`.
  void bad_row(const Location& where, const std::string& cause);

private:
  bool release_ready();
  void hand_on(std::size_t count);
  void report() const;

  const ReadOptions& options_;
  TraceVisitor& visitor_;
  TracePart part_;
  std::unordered_map<std::string, std::uint32_t> volume_ids_;
  std::string first_bad_row_;
  std::vector<VolumeRates> intervals_;
  Duration intervals_end_;

  Duration unit_;
  bool whole_seconds_ = false;
  Duration window_;
  std::uint64_t origin_ = 0;     ///< The whole units of the first row.
  std::uint64_t max_units_ = 0;  ///< 0 until there is one.

  std::vector<Request> pending_;
  std::size_t release_at_ = 0;
  bool sorted_ = true;
  bool left_ = false;
  Duration newest_;
  std::optional<Duration> start_;  ///< Of the earliest row, once it is handed on.
  Duration released_;              ///< Of the latest row handed on.
};

}  // namespace iowatt::trace

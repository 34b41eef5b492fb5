#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/params.h"
#include "core/request.h"

namespace iowatt::generator {

/// A size as fio reads it: a bare number is bytes, and k, kb and KiB are all 1024.
Bytes parse_fio_size(std::string_view text);
/// A time as fio reads it: a bare number counts in `unit`.
Duration parse_fio_time(std::string_view text, Duration unit);

/// The sizes of requests in one direction.
struct SizeMix {
  struct Entry {
    std::uint32_t low;
    std::uint32_t high;  ///< Above `low` for a range, whose sizes are the multiples of `low`.
    double share;
  };
  std::vector<Entry> entries = std::vector<Entry>(1, Entry{4096, 4096, 1});

  double mean() const;
  double mean_square() const;
  std::uint32_t least() const;
  std::uint32_t most() const;
};

/// Where random requests go.
struct AddressLaw {
  enum class Kind { uniform, zipf, pareto, zoned };
  struct Zone {
    double request_share = 0;
    double space_share = 0;
  };
  Kind kind = Kind::uniform;
  double parameter = 0;
  std::vector<Zone> zones;
};

enum class Arrivals { constant, poisson, on_off, diurnal };
enum class RateProcess { linear, poisson };

/// Bytes, or a share of the volume.
struct VolumePart {
  Bytes bytes;
  double share = 0;

  Bytes of(Bytes volume) const {
    return share > 0 ? Bytes(static_cast<std::uint64_t>(share * static_cast<double>(volume.value)) / 4096 * 4096)
                     : bytes;
  }
};

VolumePart parse_volume_part(const Node& node);

/// A generated workload, in fio's words. Arrays hold the value for reads, then for writes.
struct Job {
  double read_share = 1;
  Op write_op = Op::write;
  std::array<double, 2> random_share{};
  std::array<SizeMix, 2> sizes;
  std::array<std::uint32_t, 2> alignment{};  ///< 0: the least size.
  AddressLaw addresses;
  VolumePart offset;
  std::optional<VolumePart> size;
  std::optional<VolumePart> io_size;
  std::optional<std::uint64_t> number_ios;
  Duration runtime = never;
  bool time_based = false;

  std::optional<std::uint32_t> iodepth;
  Duration thinktime;
  std::optional<double> rate;
  std::array<double, 2> rate_iops{};  ///< 0: no cap.
  Arrivals arrivals = Arrivals::constant;
  RateProcess rate_process = RateProcess::linear;
  Duration on_time = 1_s;
  Duration off_time = 1_s;
  Duration period = 86'400_s;
  Share amplitude{0.5};
  std::optional<Duration> phase = Duration();  ///< Nothing: drawn for each stream.

  bool may_seek = false;  ///< `rw` is one of the random kinds.
  Location where;

  /// The mean requests a second that it asks for; infinite when only its depth limits it.
  double mean_rate() const;
  double mean_size() const { return read_share * sizes[0].mean() + (1 - read_share) * sizes[1].mean(); }
  bool has_poisson_gaps() const { return arrivals == Arrivals::poisson || rate_process == RateProcess::poisson; }
  Pacing pacing() const;
};

const Params<Job>& job_params();

/// Reads the keys, and checks that they go together.
Job read_job(const Node& map);

}  // namespace iowatt::generator

#pragma once

#include <limits>
#include <memory>

#include "core/request.h"
#include "devices/drive.h"

namespace iowatt {

struct Node;

/// The CPU load that a stream of I/O causes in its host. Immutable. It is asked often, so it must be quick.
class IoCpuModel {
public:
  virtual ~IoCpuModel() = default;

  /// In cores of the machine that was measured. Zero without I/O, never negative, and never less at a higher rate.
  virtual double load(const IoRates& rates, DriveKind kind) const = 0;

  /// The speed of such a core.
  virtual double reference_mips() const { return 3700; }

  /// The most cores of its host that one stream can keep busy.
  virtual double most_cores() const { return std::numeric_limits<double>::infinity(); }
};

/// By its name, or from a file that `iowatt fit` wrote. A file was measured on cores of `host_mips`, unless it is given
/// as `{file: PATH, mips: N}`.
std::shared_ptr<const IoCpuModel> load_io_cpu_model(const Node& reference, double host_mips = 3700);

}  // namespace iowatt

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/process/line_channel.h"

namespace iowatt {

/// A program that this one talks to through its standard streams. No shell is involved, and no call waits longer than
/// its patience. The program and those that it started are killed with this object.
class ChildProcess {
public:
  /// Its standard error is ours, unless `merge_errors`. Throws RunError if it cannot start.
  ChildProcess(std::vector<std::string> words, const std::string& folder, bool merge_errors = false);
  ~ChildProcess();

  /// Its standard input and output.
  LineChannel& lines();
  /// Closes its input and waits. Its exit code, minus the signal that killed it, or nothing if it still runs.
  std::optional<int> finish(Duration patience);

  struct Ending {
    int code = 0;
    std::string output;  ///< With its errors.
  };
  static Ending run(std::vector<std::string> words, Duration patience);

  /// The program of that name on the PATH; empty if there is none.
  static std::string find(const std::string& name);

private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace iowatt

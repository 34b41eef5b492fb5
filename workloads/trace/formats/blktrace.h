#pragma once

#include <set>

#include "workloads/trace/formats/block_events.h"

namespace iowatt::trace {

/// Whether a file is one of blktrace's own. That of a CPU that did nothing is empty, and is known by its name.
bool is_blktrace(const std::string& name, std::string_view head);

/// "sda" for "sda.blktrace.3", and otherwise the name itself.
std::string blktrace_capture_of(const std::string& name);

/// The binary files of one capture: one for each CPU, on one clock.
class BlktraceCapture {
public:
  explicit BlktraceCapture(const ReadOptions& options) : events_(options.event) {}

  void read(const std::string& name, ByteSource& bytes);
  void play(const std::string& capture, TraceScan& scan);

private:
  BlockEvents events_;
  std::set<std::string> files_;
  std::uint64_t others_ = 0;
};

}  // namespace iowatt::trace

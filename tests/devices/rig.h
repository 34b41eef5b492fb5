#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "devices/drive_model.h"

namespace iowatt::test {

/// Feeds a drive requests by hand.
class DriveRig {
public:
  /// From a map such as "{kind: ssd}", with more keys laid over it.
  explicit DriveRig(const std::string& yaml, const std::string& changes = "{}") {
    Node map = parse_yaml(yaml, "drive");
    map.merge(parse_yaml(changes, "changes"));
    model = load_drive(map);
    drive = model->make(Random(1));
  }

  void submit(Op op, std::uint64_t offset, std::uint32_t size) {
    drive->submit({now, offset, size, static_cast<std::uint32_t>(ends.size()), op}, now);
    ends.push_back(never);
    ++held;
  }
  /// Runs until `time`, or until no more than `left` requests are held.
  void run(Duration time, std::size_t left = 0) {
    while (now < time && (time < never || held > left)) {
      now = std::min(time, drive->next_event());
      for (const std::uint32_t tag : drive->advance(now)) {
        ends[tag] = now;
        --held;
      }
    }
  }
  void wait(Duration length) { run(now + length); }
  /// The latency of a request, in microseconds.
  double alone(Op op, std::uint64_t offset, std::uint32_t size) {
    const Duration start = now;
    submit(op, offset, size);
    run(never);
    return to_microseconds(ends.back() - start);
  }
  /// The rate of `count` requests at random multiples of `size` below `span`.
  double random_iops(Op op, std::uint32_t size, std::uint64_t span, std::size_t depth, int count) {
    const Duration start = now;
    for (int i = 0; i < count; ++i) {
      submit(op, random.below(span / size) * size, size);
      run(never, depth - 1);
    }
    run(never);
    return count / to_seconds(now - start);
  }
  double amplification() const { return drive->counters().media_bytes_written / drive->counters().host_bytes_written; }

  std::shared_ptr<const DriveModel> model;
  std::unique_ptr<Drive> drive;
  Random random{2};
  Duration now;
  std::vector<Duration> ends;  ///< By tag.
  std::size_t held = 0;
};

}  // namespace iowatt::test

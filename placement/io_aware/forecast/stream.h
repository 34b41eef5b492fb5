#pragma once

#include <algorithm>
#include <bit>

#include "placement/cluster.h"

namespace iowatt::io_aware {

/// Folds a number into a hash.
inline std::uint64_t hash_with(std::uint64_t hash, double number) {
  return Random::mix(hash + std::bit_cast<std::uint64_t>(number) + 1);
}

/// The I/O that io-aware expects of a volume. Like volumes share one, so that what is worked out for one serves all.
struct Stream {
  IoRates usual;          ///< Its mean, which decides the power.
  double peak_iops = 0;   ///< It comes to this again and again, so SLOs must hold at it.
  double burst_iops = 0;  ///< It may come to this, for all that is known.
  double caution = 1;     ///< A factor on its predicted latencies, once they have proved too kind.
  Bytes size;
  const Objectives* slo = nullptr;
  std::uint64_t key = 0;  ///< A hash of all the above.

  /// Bytes a second.
  double read_rate() const { return usual.iops * usual.read_share * usual.read_size; }
  double write_rate() const { return usual.iops * (1 - usual.read_share) * usual.write_size; }
  /// A closed loop with no cap, which takes what it can get.
  bool greedy() const { return usual.iops == std::numeric_limits<double>::infinity(); }
};

/// What such a volume misses, it would miss anywhere.
inline bool held_by_own_cap(const Volume& volume) {
  return volume.measured.rates.iops >= 0.98 * volume.most_iops(volume.measured.rates);
}

/// The streams that share a device.
class Mix {
public:
  struct Entry {
    const Stream* stream;
    std::uint32_t count;
  };

  void add(const Stream& stream) {
    const auto entry = find(stream);
    if (entry != entries_.end() && entry->stream->key == stream.key) {
      ++entry->count;
    } else {
      entries_.insert(entry, {&stream, 1});
    }
    key_ += stream.key;
  }
  void remove(const Stream& stream) {
    if (const auto entry = find(stream); --entry->count == 0) entries_.erase(entry);
    key_ -= stream.key;
  }

  /// In an order that does not depend on how they were added.
  const std::vector<Entry>& entries() const { return entries_; }
  std::uint64_t key() const { return key_; }

private:
  std::vector<Entry>::iterator find(const Stream& stream) {
    return std::partition_point(entries_.begin(), entries_.end(),
                                [&](const Entry& entry) { return entry.stream->key < stream.key; });
  }

  std::vector<Entry> entries_;
  std::uint64_t key_ = 0;
};

}  // namespace iowatt::io_aware

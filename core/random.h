#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

namespace iowatt {

/// A small, fast random stream (Blackman and Vigna's xoshiro256++), the same on every compiler. Each purpose forks a
/// stream of its own, so that one's draws never move another's. Boost.Random's distributions accept it.
class Random {
public:
  using result_type = std::uint64_t;

  explicit Random(std::uint64_t seed = 0) : seed_(seed) {
    for (std::uint64_t& word : state_) word = mix(seed += golden);
  }

  /// An independent stream. It depends on this one's seed and on `purpose`, not on what was drawn.
  Random fork(std::string_view purpose) const {
    std::uint64_t hash = seed_;
    for (const char c : purpose) hash = mix(hash + golden + static_cast<unsigned char>(c));
    return Random(hash);
  }
  Random fork(std::uint64_t index) const { return Random(mix(mix(seed_ + golden) ^ (index * golden + 1))); }

  std::uint64_t operator()() {
    const std::uint64_t result = std::rotl(state_[0] + state_[3], 23) + state_[0];
    const std::uint64_t shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = std::rotl(state_[3], 45);
    return result;
  }

  /// In [0, 1).
  double uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }
  /// In [0, bound).
  std::uint64_t below(std::uint64_t bound) {
    return static_cast<std::uint64_t>((static_cast<__uint128_t>((*this)()) * bound) >> 64);
  }
  double exponential(double mean) { return -mean * __builtin_log(1 - uniform()); }

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }

  /// A hash of 64 bits (the finaliser of SplitMix64).
  static constexpr std::uint64_t mix(std::uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
  }

private:
  static constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;
  std::uint64_t seed_;
  std::uint64_t state_[4];
};

}  // namespace iowatt

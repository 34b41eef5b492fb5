#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/// Text a machine word at a time. Each function may load past the text that it is given: see LineReader::padding.
namespace iowatt::trace::text_words {

inline std::uint64_t load(const char* text) {
  std::uint64_t word = 0;
  std::memcpy(&word, text, sizeof word);
  return std::endian::native == std::endian::little ? word : __builtin_bswap64(word);
}

/// The first `length` bytes, from 1 to 8, in the high end of a word.
inline std::uint64_t front(const char* text, std::size_t length) { return load(text) << (64 - 8 * length); }

/// Bit i is set when byte i of the 64 at `text` is `wanted`.
inline std::uint64_t positions_of(const char* text, char wanted) {
  std::uint64_t mask = 0;
#ifdef __SSE2__
#pragma GCC unroll 4
  for (int i = 0; i < 64; i += 16) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text + i));
    mask |= static_cast<std::uint64_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)))) << i;
  }
#else
  constexpr std::uint64_t low_bits = 0x7f7f7f7f7f7f7f7f;
  for (int i = 0; i < 64; i += 8) {
    const std::uint64_t differing = load(text + i) ^ (0x0101010101010101 * static_cast<unsigned char>(wanted));
    const std::uint64_t equal = ~(((differing & low_bits) + low_bits) | differing | low_bits);
    mask |= ((equal >> 7) * 0x0102040810204080 >> 56) << i;
  }
#endif
  return mask;
}

/// The value of 1 to 8 digits. Sets bits of `faults` when one is no digit.
inline std::uint64_t eight_digits(const char* text, std::size_t length, std::uint64_t& faults) {
  std::uint64_t digits = (load(text) ^ 0x3030303030303030) << (64 - 8 * length);
  faults |= ((digits + 0x7676767676767676) | digits) & 0x8080808080808080;
  digits = (digits * 2561 >> 8) & 0x00ff00ff00ff00ff;
  digits = (digits * 6553601 >> 16) & 0x0000ffff0000ffff;
  return digits * 42949672960001 >> 32;
}

/// The value of 1 to 19 digits. Sets bits of `faults` on anything else.
[[gnu::always_inline]] inline std::uint64_t number(const char* text, std::size_t length, std::uint64_t& faults) {
  constexpr std::uint64_t scale = 100'000'000;
  if (length - 1 < 8) return eight_digits(text, length, faults);
  if (length - 1 >= 19) return faults = 1;
  const std::uint64_t low = eight_digits(text + length - 8, 8, faults);
  if (length <= 16) return eight_digits(text, length - 8, faults) * scale + low;
  return (eight_digits(text, length - 16, faults) * scale + eight_digits(text + length - 16, 8, faults)) * scale + low;
}

}  // namespace iowatt::trace::text_words

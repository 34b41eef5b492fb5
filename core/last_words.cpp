#include "core/last_words.h"

namespace iowatt {
namespace {

std::span<char>& last_words_buffer() {
  static std::span<char> buffer;
  return buffer;
}

}  // namespace

void keep_last_words_in(std::span<char> shared) { last_words_buffer() = shared; }

void set_last_words(std::string_view words) {
  const std::span<char> buffer = last_words_buffer();
  if (!buffer.empty()) buffer[words.copy(buffer.data(), buffer.size() - 1)] = '\0';
}

}  // namespace iowatt

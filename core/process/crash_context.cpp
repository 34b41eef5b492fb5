#include "core/process/crash_context.h"

namespace iowatt {
namespace {

std::span<char>& last_words_buffer() {
  static std::span<char> buffer;
  return buffer;
}

}  // namespace

void keep_crash_context_in(std::span<char> shared) { last_words_buffer() = shared; }

void set_crash_context(std::string_view words) {
  const std::span<char> buffer = last_words_buffer();
  if (!buffer.empty()) buffer[words.copy(buffer.data(), buffer.size() - 1)] = '\0';
}

}  // namespace iowatt

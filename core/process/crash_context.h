#pragma once

#include <span>
#include <string_view>

namespace iowatt {

/// Says where `set_crash_context` writes: memory that the parent process can read after this one has died.
void keep_crash_context_in(std::span<char> shared);

/// What the process is doing, for the message about its crash: "in the policy 'mine'". Empty for nothing special.
void set_crash_context(std::string_view words);

}  // namespace iowatt

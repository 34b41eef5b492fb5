#pragma once

#include <string>
#include <string_view>

#include "core/node.h"

namespace iowatt {

/// Whether a text is a result of SPECpower_ssj2008, as spec.org publishes it.
bool is_specpower_result(std::string_view text);

/// The keys of a host for one node of that result: its cores, their speed, its memory, its link and its power curve.
Node host_of_specpower_result(std::string_view text, const std::string& file);

}  // namespace iowatt

#pragma once

namespace iowatt {

/// `part` over `whole`, and `otherwise` when that is 0.
inline double ratio(double part, double whole, double otherwise = 0) { return whole > 0 ? part / whole : otherwise; }

}  // namespace iowatt

#include "sim/io/slow_requests.h"

#include <algorithm>

namespace iowatt::io {

Duration SlowRequests::exceeded_by(double requests) const {
  const double known = counted ? static_cast<double>(counted->count()) : sketched_requests;
  if (known <= 0) return {};
  const double share = std::max(0.0, 1 - requests / known);
  return counted ? counted->quantile(share) : sketched.quantile(share);
}

}  // namespace iowatt::io

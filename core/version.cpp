#include "core/version.h"

namespace iowatt {

std::string_view version() { return IOWATT_VERSION; }

}  // namespace iowatt

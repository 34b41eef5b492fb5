#pragma once

#include "workloads/fio/entries.h"

namespace iowatt::fio {

/// Makes the options of an entry say what fio did, by holding them against the size, the mix and the depth that it
/// measured. `numjobs` becomes the threads that the entry stands for. `lone` says that no other entry has its name.
/// Throws an InputError, with no location, when the figures contradict the options and do not settle the matter.
void settle_options(FioEntry& entry, bool lone);

}  // namespace iowatt::fio

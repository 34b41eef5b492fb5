#pragma once

#include "placement/catalog.h"

namespace iowatt::profiling {

/// Fills in the context's trained_model, training_rows and watch_alone. Its drive models and random stream must be set.
///
/// Tables and models are cached in $IOWATT_CACHE, or else in $XDG_CACHE_HOME/iowatt or ~/.cache/iowatt, under a hash of
/// the recipe, the files that it reads and the program itself. Processes that need the same entry make it once.
void offer_training(PolicyContext& context);

}  // namespace iowatt::profiling

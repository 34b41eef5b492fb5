#pragma once

#include <string_view>

namespace iowatt::generator {

/// An application's I/O, as Dartois et al. measured it (their Table V).
struct Profile {
  std::string_view name;
  std::string_view application;
  int read_percent;
  int sequential_percent;
  std::string_view sizes;  ///< The paper lists the common sizes without shares, so these are equal.
};

inline constexpr Profile application_profiles[] = {
    {"web", "WordPress with Nginx and MySQL", 76, 10, "8k:16k:32k"},
    {"email", "Filebench's mail server", 10, 1, "4k:8k:12k:16k"},
    {"fileserver", "Filebench's file server", 83, 30, "4k:8k:12k"},
    {"video", "H.264 transcoding with ffmpeg", 40, 92, "512k"},
    {"freqmine", "Frequent itemset mining from PARSEC", 2, 99, "4k:8k:512k"},
    {"compile", "A build of the Linux kernel", 9, 65, "4k:8k"},
};

}  // namespace iowatt::generator

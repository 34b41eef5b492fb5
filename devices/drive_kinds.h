#pragma once

#include <array>
#include <cctype>
#include <string>
#include <string_view>
#include <vector>

#include "devices/drive.h"

namespace iowatt {

/// What scenarios and results call each DriveKind, in the order of the enum.
inline constexpr std::array drive_kind_names = {"hdd", "ssd"};

inline std::string_view name_of(DriveKind kind) { return drive_kind_names[static_cast<std::size_t>(kind)]; }

/// From the newest technology to the oldest, as the manual lists them.
inline std::vector<DriveKind> drive_kinds() {
  std::vector<DriveKind> kinds;
  for (std::size_t i = drive_kind_names.size(); i-- > 0;) kinds.push_back(static_cast<DriveKind>(i));
  return kinds;
}

/// For headings: "HDD".
inline std::string title_of(DriveKind kind) {
  std::string title(name_of(kind));
  for (char& letter : title) letter = static_cast<char>(std::toupper(letter));
  return title;
}

}  // namespace iowatt

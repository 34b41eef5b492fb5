#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/files/byte_source.h"

namespace iowatt {

using MemberVisitor = std::function<void(const std::string& name, ByteSource& bytes)>;

/// Visits what `path` holds ("-" is standard input): the file itself, decompressed if it is gz, bz2, xz, zst or lz4, or
/// each file of a tar or zip archive, named "ARCHIVE/MEMBER". A truncated or damaged archive fails.
void for_each_member(const std::string& path, const MemberVisitor& visit);
void for_each_member(const std::string& name, ByteSource& bytes, const MemberVisitor& visit);

/// The files of a path, a glob or a folder, in byte order. Notes beside the data (README, LICENSE, checksums) are left
/// out of a glob, a folder or an archive, with a warning.
std::vector<std::string> data_files(const std::string& pattern);

}  // namespace iowatt

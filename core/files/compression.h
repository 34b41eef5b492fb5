#pragma once

#include <memory>
#include <string>

#include "core/files/byte_source.h"

namespace iowatt {

/// The bytes that `packed` unpacks to, if it is gz, bz2, xz, zst or lz4; otherwise null. Several streams may follow one
/// another, with zeros between them. Anything else after a stream fails, as does a wrong checksum or an early end.
std::unique_ptr<ByteSource> open_compressed(const std::string& name, PeekedSource& packed);

[[noreturn]] void fail_as_damaged(const std::string& name, std::string_view cause);

}  // namespace iowatt

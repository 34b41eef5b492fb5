// Each library is called directly. libarchive's filters take whatever they do not recognise for the end of the data,
// skip gzip's checksum, and refuse zstd's long windows.
#include "core/files/compression.h"

#include <bzlib.h>
#include <fmt/core.h>
#include <lz4frame.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <vector>

#include "core/error.h"
#include "core/limits.h"
#include "core/strings.h"

namespace iowatt {
namespace {

/// What one call of a library did.
struct Decoded {
  std::size_t taken = 0;
  std::size_t given = 0;
  bool ended = false;           ///< The stream is complete.
  const char* fault = nullptr;  ///< What is wrong with the data.
};

/// Unpacks one stream.
class Decoder {
public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  virtual Decoded decode(std::span<char> from, std::span<char> to) = 0;
};

/// Points a stream of zlib, bzip2 or xz at the buffers, and counts what `call` does with them.
template <class Stream, class Call>
Decoded decode_with(Stream& stream, std::span<char> from, std::span<char> to, const Call& call) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(from.data());
  stream.avail_in = static_cast<unsigned>(from.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(to.data());
  stream.avail_out = static_cast<unsigned>(to.size());
  Decoded result = call();
  result.taken = from.size() - stream.avail_in;
  result.given = to.size() - stream.avail_out;
  return result;
}

class GzipDecoder : public Decoder {
public:
  GzipDecoder() {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecoder() override { inflateEnd(&stream_); }

  Decoded decode(std::span<char> from, std::span<char> to) override {
    return decode_with(stream_, from, to, [&] {
      const int status = inflate(&stream_, Z_NO_FLUSH);
      const bool sound = status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR;
      const char* const cause = stream_.msg != nullptr ? stream_.msg : "bad data";
      return Decoded{.ended = status == Z_STREAM_END, .fault = sound ? nullptr : cause};
    });
  }

private:
  z_stream stream_{};
};

class Bzip2Decoder : public Decoder {
public:
  Bzip2Decoder() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2Decoder() override { BZ2_bzDecompressEnd(&stream_); }

  Decoded decode(std::span<char> from, std::span<char> to) override {
    return decode_with(stream_, from, to, [&] {
      const int status = BZ2_bzDecompress(&stream_);
      return Decoded{.ended = status == BZ_STREAM_END, .fault = status < 0 ? "bad data" : nullptr};
    });
  }

private:
  bz_stream stream_{};
};

class XzDecoder : public Decoder {
public:
  XzDecoder() {
    if (lzma_stream_decoder(&stream_, std::uint64_t{1} << limits::window_bits, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~XzDecoder() override { lzma_end(&stream_); }

  Decoded decode(std::span<char> from, std::span<char> to) override {
    return decode_with(stream_, from, to, [&] {
      const lzma_ret status = lzma_code(&stream_, LZMA_RUN);
      if (status == LZMA_MEMLIMIT_ERROR) return Decoded{.fault = "its window is over the limit of 2 GiB"};
      const bool sound = status == LZMA_OK || status == LZMA_STREAM_END || status == LZMA_BUF_ERROR;
      return Decoded{.ended = status == LZMA_STREAM_END, .fault = sound ? nullptr : "bad data"};
    });
  }

private:
  lzma_stream stream_{};
};

class ZstdDecoder : public Decoder {
public:
  ZstdDecoder() : context_(ZSTD_createDCtx()) {
    if (context_ == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, limits::window_bits);
  }
  ~ZstdDecoder() override { ZSTD_freeDCtx(context_); }

  Decoded decode(std::span<char> from, std::span<char> to) override {
    ZSTD_inBuffer in{from.data(), from.size(), 0};
    ZSTD_outBuffer out{to.data(), to.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_, &out, &in);
    return {in.pos, out.pos, status == 0, ZSTD_isError(status) != 0 ? ZSTD_getErrorName(status) : nullptr};
  }

private:
  ZSTD_DCtx* context_;
};

class Lz4Decoder : public Decoder {
public:
  Lz4Decoder() {
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context_, LZ4F_VERSION)) != 0) throw std::bad_alloc();
  }
  ~Lz4Decoder() override { LZ4F_freeDecompressionContext(context_); }

  Decoded decode(std::span<char> from, std::span<char> to) override {
    std::size_t taken = from.size();
    std::size_t given = to.size();
    const std::size_t status = LZ4F_decompress(context_, to.data(), &given, from.data(), &taken, nullptr);
    return {taken, given, status == 0, LZ4F_isError(status) != 0 ? LZ4F_getErrorName(status) : nullptr};
  }

private:
  LZ4F_dctx* context_ = nullptr;
};

template <class KindOfDecoder>
class UnpackedSource : public ByteSource {
public:
  UnpackedSource(std::string name, ByteSource& packed) : name_(std::move(name)), packed_(packed) {}

  std::size_t read(std::span<char> buffer) override {
    buffer = buffer.first(std::min<std::size_t>(buffer.size(), 1 << 30));
    while (!buffer.empty()) {
      if (waiting_.empty()) waiting_ = std::span(block_).first(packed_.read(block_));
      const bool at_end = waiting_.empty();
      if (!decoder_) {
        if (at_end) break;
        while (!waiting_.empty() && waiting_.front() == 0) waiting_ = waiting_.subspan(1);
        if (waiting_.empty()) continue;
        decoder_ = std::make_unique<KindOfDecoder>();
      }
      const Decoded decoded = decoder_->decode(waiting_, buffer);
      if (decoded.fault != nullptr) fail_as_damaged(name_, decoded.fault);
      waiting_ = waiting_.subspan(decoded.taken);
      if (decoded.ended) decoder_.reset();
      if (decoded.given > 0) return decoded.given;
      if (at_end && decoder_) fail_as_damaged(name_, "it ends early");
    }
    return 0;
  }

private:
  std::string name_;
  ByteSource& packed_;
  std::vector<char> block_ = std::vector<char>(1 << 16);
  std::span<char> waiting_;
  std::unique_ptr<KindOfDecoder> decoder_;  ///< Null between two streams.
};

}  // namespace

std::unique_ptr<ByteSource> open_compressed(const std::string& name, PeekedSource& packed) {
  using namespace std::string_view_literals;
  const std::string_view head = packed.head();
  if (head.starts_with("\x1f\x8b")) return std::make_unique<UnpackedSource<GzipDecoder>>(name, packed);
  if (head.starts_with("\xfd\x37zXZ\0"sv)) return std::make_unique<UnpackedSource<XzDecoder>>(name, packed);
  if (head.starts_with("\x04\x22\x4d\x18")) return std::make_unique<UnpackedSource<Lz4Decoder>>(name, packed);
  // pzstd starts with a frame to be skipped.
  if (head.starts_with("\x28\xb5\x2f\xfd") || head.starts_with("\x50\x2a\x4d\x18"))
    return std::make_unique<UnpackedSource<ZstdDecoder>>(name, packed);
  if (head.starts_with("BZh") && head.size() > 4 && (head[4] == '1' || head[4] == '\x17'))
    return std::make_unique<UnpackedSource<Bzip2Decoder>>(name, packed);
  return nullptr;
}

void fail_as_damaged(const std::string& name, std::string_view cause) {
  throw InputError({name}, fmt::format("the archive is truncated or damaged ({})", printable(cause)));
}

}  // namespace iowatt

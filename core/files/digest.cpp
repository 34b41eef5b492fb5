#include "core/files/digest.h"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <array>
#include <fstream>
#include <map>
#include <memory>
#include <span>

#include "core/error.h"

namespace iowatt {
namespace {

class Sha256 {
public:
  Sha256() { check(context_ ? EVP_DigestInit_ex(context_.get(), algorithm(), nullptr) : 0); }
  void add(std::string_view bytes) { check(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size())); }
  std::string finish() {
    std::array<unsigned char, 32> digest{};
    check(EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr));
    return fmt::format("{:02x}", fmt::join(digest, ""));
  }

private:
  /// Looking it up takes longer than a small file does.
  static const EVP_MD* algorithm() {
    static const EVP_MD* const found = EVP_MD_fetch(nullptr, "SHA256", nullptr);
    return found;
  }
  static void check(int status) {
    if (status != 1) throw RunError("OpenSSL cannot compute a SHA-256");
  }

  std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

}  // namespace

std::string digest_of_text(std::string_view text) {
  Sha256 hash;
  hash.add(text);
  return hash.finish();
}

const std::string& digest_of_file(const std::string& path) {
  static std::map<std::string, std::string> known;
  if (const auto found = known.find(path); found != known.end()) return found->second;
  std::ifstream file(path, std::ios::binary);
  Sha256 hash;
  std::array<char, 1 << 16> block;
  while (file.read(block.data(), std::ssize(block)).gcount() > 0)
    hash.add({block.data(), static_cast<std::size_t>(file.gcount())});
  if (!file.eof()) throw InputError({path}, "cannot read the file");
  return known[path] = hash.finish();
}

}  // namespace iowatt

#include "core/files/output_file.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <utility>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt {

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  struct stat status {};
  const bool special = path_ == "-" || (lstat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode));
  if (!special) draft_ = fmt::format("{}.{}.tmp", path_, getpid());
  file_ = path_ == "-" ? stdout : std::fopen((special ? path_ : draft_).c_str(), "we");
  if (file_ == nullptr) throw InputError(fmt::format("cannot write '{}': {}", printable(path_), std::strerror(errno)));
  if (special) return;
  buffer_.resize(1 << 16);
  std::setvbuf(file_, buffer_.data(), _IOFBF, buffer_.size());
}

OutputFile::~OutputFile() {
  if (file_ != nullptr && file_ != stdout) std::fclose(file_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_) != text.size()) fail();
}

void OutputFile::commit() {
  if (file_ == stdout ? std::fflush(file_) != 0 : std::fclose(std::exchange(file_, nullptr)) != 0) fail();
  if (!draft_.empty() && std::rename(draft_.c_str(), path_.c_str()) != 0) fail();
  draft_.clear();
}

void OutputFile::fail() const {
  throw RunError(fmt::format("cannot write '{}': {}", printable(path_), std::strerror(errno)));
}

}  // namespace iowatt

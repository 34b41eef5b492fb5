#include "workloads/fit.h"

#include <algorithm>

namespace iowatt {
namespace {

class FittedSource : public RequestSource {
public:
  FittedSource(std::unique_ptr<RequestSource> source, double scale, Bytes size)
      : source_(std::move(source)), scale_(scale), size_(size.value) {}

  std::size_t read(std::span<Request> batch) override {
    const std::size_t count = source_->read(batch);
    for (Request& request : batch.first(count)) {
      Run& run = runs_[request.op == Op::read ? 0 : 1];
      const std::uint64_t offset = (request.offset == run.end ? run.fitted_end : moved(request.offset)) % size_;
      run = {request.offset + request.size, offset + request.size};
      request.size = static_cast<std::uint32_t>(std::min<std::uint64_t>(request.size, size_));
      request.offset = std::min(offset, size_ - request.size);
    }
    return count;
  }

private:
  struct Run {
    std::uint64_t end = 0;
    std::uint64_t fitted_end = 0;
  };

  std::uint64_t moved(std::uint64_t offset) const {
    constexpr std::uint64_t page = 4096;
    const std::uint64_t page_number = offset / page;
    return static_cast<std::uint64_t>(static_cast<double>(page_number) * scale_) * page + offset % page;
  }

  std::unique_ptr<RequestSource> source_;
  double scale_;
  std::uint64_t size_;
  Run runs_[2];
};

}  // namespace

std::unique_ptr<RequestSource> fitted(std::unique_ptr<RequestSource> source, Fit fit, Bytes extent, Bytes size) {
  if (extent <= size) return source;
  return std::make_unique<FittedSource>(std::move(source), fit == Fit::scale ? size / extent : 1, size);
}

}  // namespace iowatt

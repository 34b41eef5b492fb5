#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/request.h"

namespace iowatt::trace {

/// Several streams as one, in order of `due`. A request's tag is the index of its stream.
class MergedSource : public RequestSource {
public:
  explicit MergedSource(std::vector<std::unique_ptr<RequestSource>> sources);

  std::size_t read(std::span<Request> batch) override;

private:
  struct Feed {
    std::unique_ptr<RequestSource> source;
    std::array<Request, 32> batch;
    std::size_t count = 0;
    std::size_t taken = 0;
  };

  void enqueue(std::uint32_t index);

  std::vector<Feed> feeds_;
  std::vector<std::pair<Duration, std::uint32_t>> heap_;
};

/// Calls `visit` with each request of a source.
template <class Visit>
void for_each_request(RequestSource& source, Visit&& visit) {
  std::array<Request, 256> batch;
  while (const std::size_t count = source.read(batch)) {
    for (std::size_t i = 0; i < count; ++i) visit(batch[i]);
  }
}

}  // namespace iowatt::trace

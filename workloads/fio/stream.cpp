#include "workloads/fio/stream.h"

#include <algorithm>

#include "workloads/generator/generator.h"

namespace iowatt::fio {
namespace {

class FioStream final : public RequestSource {
public:
  FioStream(std::unique_ptr<RequestSource> source, const FioHabits& habits, std::uint64_t begin, std::uint64_t end)
      : source_(std::move(source)), habits_(habits), begin_(begin), end_(end), next_(begin) {}

  std::size_t read(std::span<Request> batch) override {
    std::size_t count = 0;
    while (count < batch.size() && next(batch[count])) ++count;
    return count;
  }

private:
  bool next(Request& request) {
    const bool flush_due = habits_.flush_every > 0 && unflushed_ == habits_.flush_every;
    if (flush_due || source_->read({&request, 1}) == 0) {
      if (!flush_due && (!habits_.flush_at_end || unflushed_ == 0)) return false;
      unflushed_ = 0;
      request = {.due = last_due_, .offset = begin_, .op = Op::flush};
      return true;
    }
    if (habits_.pause > Duration() && request.due >= habits_.cycle) {
      const Duration into(request.due.value % habits_.cycle.value);
      request.due += std::max(habits_.pause - into, Duration());
    }
    last_due_ = request.due;
    unflushed_ += request.op == Op::write ? 1 : 0;
    if (habits_.skip > 0) {
      request.offset = next_ + request.size > end_ ? begin_ : next_;
      next_ = request.offset + request.size + habits_.skip;
    }
    return true;
  }

  std::unique_ptr<RequestSource> source_;
  FioHabits habits_;
  std::uint64_t begin_, end_, next_;
  std::uint64_t unflushed_ = 0;
  Duration last_due_;
};

class FioWorkload final : public Workload {
public:
  FioWorkload(const generator::Job& job, const FioHabits& habits)
      : plain_(generator::make_generator(job)), offset_(job.offset), habits_(habits) {}

  std::size_t instances() const override { return 1; }
  StreamFacts facts(const StreamContext& context) const override { return plain_->facts(context); }
  std::unique_ptr<RequestSource> open(const StreamContext& context) const override {
    const Bytes begin = offset_.of(context.volume_size);
    const Bytes end = begin + facts(context).declared->footprint;
    return std::make_unique<FioStream>(plain_->open(context), habits_, begin.value, end.value);
  }
  std::unique_ptr<RateSource> open_rates(const StreamContext& context) const override {
    return plain_->open_rates(context);
  }
  std::vector<std::string> files() const override { return {}; }

private:
  std::shared_ptr<const Workload> plain_;
  generator::VolumePart offset_;
  FioHabits habits_;
};

}  // namespace

std::shared_ptr<const Workload> make_fio_workload(const generator::Job& job, const FioHabits& habits) {
  return habits == FioHabits() ? generator::make_generator(job) : std::make_shared<FioWorkload>(job, habits);
}

}  // namespace iowatt::fio

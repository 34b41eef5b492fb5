#include "sim/io/bulk_workload.h"

#include <algorithm>

namespace iowatt::io {
namespace {

class BulkRequests final : public RequestSource {
public:
  BulkRequests(Bytes total, Bytes each) : total_(total.value), each_(each.value) {}

  std::size_t read(std::span<Request> batch) override {
    std::size_t count = 0;
    for (; count < batch.size() && offset_ < total_; offset_ += each_) {
      batch[count++] = {
          .offset = offset_, .size = static_cast<std::uint32_t>(std::min(each_, total_ - offset_)), .op = Op::write};
    }
    return count;
  }

private:
  std::uint64_t total_;
  std::uint64_t each_;
  std::uint64_t offset_ = 0;
};

class BulkRates final : public RateSource {
public:
  explicit BulkRates(const IoRates& rates) : rates_(rates) {}
  IoRates over(Duration /*from*/, Duration /*to*/) override { return rates_; }

private:
  IoRates rates_;
};

/// Writes the whole of its volume.
class BulkWorkload final : public Workload {
public:
  BulkWorkload(Bytes each, std::uint32_t depth) : each_(each), depth_(depth) {}

  std::size_t instances() const override { return 1; }
  StreamFacts facts(const StreamContext& context) const override {
    return {.finite = true, .total_bytes = context.volume_size, .pacing = {.depth = depth_}};
  }
  std::unique_ptr<RequestSource> open(const StreamContext& context) const override {
    return std::make_unique<BulkRequests>(context.volume_size, each_);
  }
  std::unique_ptr<RateSource> open_rates(const StreamContext& context) const override {
    return std::make_unique<BulkRates>(
        IoRates{.iops = Cap::unlimited,
                .read_share = 0,
                .sequential_share = 1,
                .write_size = static_cast<double>(std::min(each_, context.volume_size).value),
                .depth = depth_,
                .footprint = context.volume_size,
                .gap_variation = 0});
  }
  std::vector<std::string> files() const override { return {}; }

  StreamPlan plan(Bytes size) const {
    const StreamContext context{.volume_size = std::max(size, 1_B), .random = Random()};
    return {.workload = this,
            .context = context,
            .facts = facts(context),
            .weight = 100,
            .counted = false,
            .watched = true};
  }

private:
  Bytes each_;
  std::uint32_t depth_;
};

}  // namespace

StreamPlan bulk_writes(Bytes size) {
  static const BulkWorkload workload(1_MiB, 4);
  return workload.plan(size);
}

StreamPlan memory_transfer(Bytes size, Site from, Site to) {
  static const BulkWorkload workload(2_GiB, 1);
  StreamPlan plan = workload.plan(size);
  plan.host = from;
  plan.layout.memory = to;
  return plan;
}

}  // namespace iowatt::io

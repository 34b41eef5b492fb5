#include "workloads/generator/generator.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "workloads/generator/addresses.h"
#include "workloads/generator/arrivals.h"

namespace iowatt::generator {
namespace {

constexpr std::uint64_t no_job_limit = ~std::uint64_t{0};

/// A job on a volume of a known size.
struct JobBounds {
  std::uint64_t start = 0;
  std::uint64_t span = 0;
  std::uint64_t bytes = no_job_limit;
  std::uint64_t requests = no_job_limit;
};

bool job_uses(const Job& job, std::size_t direction) {
  return direction == 0 ? job.read_share > 0 : job.read_share < 1;
}

JobBounds job_bounds(const Job& job, Bytes volume) {
  if (volume.value == 0) volume = job.offset.bytes + default_footprint;
  JobBounds bounds{.start = job.offset.of(volume).value};
  bounds.span = job.size ? job.size->of(volume).value : volume.value - std::min(volume.value, bounds.start);
  for (std::size_t direction = 0; direction < 2; ++direction) {
    if (!job_uses(job, direction) || job.sizes[direction].most() <= bounds.span) continue;
    throw InputError(job.where, fmt::format("a request of {} does not fit the {} from 'offset' on: give a larger size",
                                            to_text(Bytes(job.sizes[direction].most())), to_text(Bytes(bounds.span))));
  }
  if (job.size && !job.time_based && !job.number_ios) bounds.bytes = bounds.span;
  if (job.io_size && !job.time_based)
    bounds.bytes = std::max<std::uint64_t>(1, job.io_size->of(Bytes(bounds.span)).value);
  if (job.number_ios) bounds.requests = *job.number_ios;
  return bounds;
}

IoRates job_rates(const Job& job, const JobBounds& bounds) {
  const Pacing pacing = job.pacing();
  return {.iops = job.mean_rate(),
          .read_share = job.read_share,
          .sequential_share = 1 - job.read_share * job.random_share[0] - (1 - job.read_share) * job.random_share[1],
          .read_size = job.sizes[0].mean(),
          .write_size = job.sizes[1].mean(),
          .depth = pacing.depth,
          .think = pacing.think,
          .footprint = Bytes(bounds.span)};
}

class GeneratedRequests : public RequestSource {
public:
  GeneratedRequests(std::shared_ptr<const Job> job, const StreamContext& context)
      : job_(std::move(job)),
        left_(job_bounds(*job_, context.volume_size)),
        clock_(*job_, context.random.fork("arrivals")),
        random_(context.random.fork("requests")) {
    for (std::size_t direction = 0; direction < 2; ++direction) {
      if (!job_uses(*job_, direction)) continue;
      const SizeMix& sizes = job_->sizes[direction];
      alignment_[direction] = job_->alignment[direction] > 0 ? job_->alignment[direction] : sizes.least();
      slots_[direction] = SlotPicker(job_->addresses, (left_.span - sizes.least()) / alignment_[direction] + 1);
    }
  }

  std::size_t read(std::span<Request> batch) override {
    std::size_t count = 0;
    for (; count < batch.size() && left_.bytes > 0 && left_.requests > 0; ++count) {
      const Duration due = clock_.next();
      if (due >= job_->runtime) {
        left_.requests = 0;
        break;
      }
      batch[count] = draw(due);
      left_.bytes -= std::min<std::uint64_t>(left_.bytes, batch[count].size);
      --left_.requests;
    }
    return count;
  }

private:
  bool happens(double share) { return share >= 1 || (share > 0 && random_.uniform() < share); }

  std::uint32_t draw_size(const SizeMix& mix) {
    const SizeMix::Entry* entry = mix.entries.data();
    if (mix.entries.size() > 1) {
      for (double draw = random_.uniform(); entry != &mix.entries.back() && draw >= entry->share; ++entry) {
        draw -= entry->share;
      }
    }
    if (entry->low == entry->high) return entry->low;
    return entry->low * static_cast<std::uint32_t>(1 + random_.below(entry->high / entry->low));
  }

  Request draw(Duration due) {
    const std::size_t direction = happens(job_->read_share) ? 0 : 1;
    const std::uint32_t size = draw_size(job_->sizes[direction]);
    std::uint64_t& position = positions_[direction];
    if (happens(job_->random_share[direction])) {
      const std::uint64_t alignment = alignment_[direction];
      position = slots_[direction].pick(random_) * alignment;
      if (position + size > left_.span) position = (left_.span - size) / alignment * alignment;
    } else if (position + size > left_.span) {
      position = 0;
    }
    const Request request{due, left_.start + position, size, 0, direction == 0 ? Op::read : job_->write_op};
    position += size;
    return request;
  }

  std::shared_ptr<const Job> job_;
  JobBounds left_;
  ArrivalClock clock_;
  Random random_;
  std::array<SlotPicker, 2> slots_;
  std::array<std::uint64_t, 2> alignment_{};
  std::array<std::uint64_t, 2> positions_{};  ///< As in fio, reads and writes each go on from their own last request.
};

class GeneratedRates : public RateSource {
public:
  GeneratedRates(std::shared_ptr<const Job> job, const StreamContext& context)
      : job_(std::move(job)),
        rates_(job_rates(*job_, job_bounds(*job_, context.volume_size))),
        clock_(*job_, context.random.fork("arrivals")) {
    const std::array<SizeMix, 2>& sizes = job_->sizes;
    const double mean_square = std::lerp(sizes[1].mean_square(), sizes[0].mean_square(), job_->read_share);
    rates_.gap_variation = job_->has_poisson_gaps() ? 1 : 0;
    rates_.unaligned_share = (sizes[1].least() | job_->alignment[1]) % 4096 != 0 ? 1 : 0;
    rates_.size_variation = static_cast<float>(std::max(0.0, mean_square / std::pow(job_->mean_size(), 2) - 1));
  }

  IoRates over(Duration from, Duration to) override {
    IoRates rates = rates_;
    rates.burst_factor = static_cast<float>(clock_.hidden_burst_factor(from));
    const Duration end = std::min(to, job_->runtime);
    rates.iops = from >= job_->runtime ? 0 : clock_.mean_rate(from, end);
    if (from < end && end < to) rates.iops *= (end - from) / (to - from);
    return rates;
  }

  Duration steady_until(Duration from) override {
    return from >= job_->runtime ? never : std::min(job_->runtime, clock_.steady_until(from));
  }
  /// Five minutes of a day.
  Duration resolution() const override {
    return job_->arrivals == Arrivals::diurnal ? std::max(job_->period / 288, 1_ms) : Duration();
  }
  bool show_bursts() override { return clock_.show_bursts(); }

private:
  std::shared_ptr<const Job> job_;
  IoRates rates_;
  ArrivalClock clock_;
};

class Generator : public Workload {
public:
  explicit Generator(Job job) : job_(std::make_shared<const Job>(std::move(job))) {}

  std::size_t instances() const override { return 1; }

  StreamFacts facts(const StreamContext& context) const override {
    const JobBounds bounds = job_bounds(*job_, context.volume_size);
    StreamFacts facts{.length = job_->runtime, .pacing = job_->pacing(), .declared = job_rates(*job_, bounds)};
    facts.skewed = job_->addresses.kind != AddressLaw::Kind::uniform;
    facts.trims = job_->write_op == Op::trim && job_->read_share < 1;
    const bool sized =
        job_->size && (context.volume_size.value > 0 || (job_->size->share == 0 && job_->offset.share == 0));
    if (sized) facts.extent = Bytes(bounds.start + bounds.span);
    if (bounds.bytes != no_job_limit || bounds.requests != no_job_limit) {
      const double by_count = static_cast<double>(bounds.requests) * job_->mean_size();
      facts.total_bytes = Bytes(std::min(bounds.bytes, static_cast<std::uint64_t>(std::min(by_count, 0x1p63))));
    }
    facts.finite = facts.total_bytes.value > 0 || job_->runtime < never;
    return facts;
  }

  std::unique_ptr<RequestSource> open(const StreamContext& context) const override {
    return std::make_unique<GeneratedRequests>(job_, context);
  }
  std::unique_ptr<RateSource> open_rates(const StreamContext& context) const override {
    return std::make_unique<GeneratedRates>(job_, context);
  }
  std::unique_ptr<RequestSource> open_steady(const StreamContext& context, const IoRates& rates) const override {
    Job job = *job_;
    job.runtime = never;
    job.time_based = true;
    job.number_ios.reset();
    // Bursts that do not show in the rates stay in the sample.
    if (job.arrivals >= Arrivals::on_off && rates.burst_factor <= 1) job.arrivals = Arrivals::constant;
    if (std::isfinite(rates.iops)) job.rate = rates.iops;
    return std::make_unique<GeneratedRequests>(std::make_shared<const Job>(std::move(job)), context);
  }
  std::vector<std::string> files() const override { return {}; }

private:
  std::shared_ptr<const Job> job_;
};

}  // namespace

std::shared_ptr<const Workload> make_generator(Job job) { return std::make_shared<Generator>(std::move(job)); }

}  // namespace iowatt::generator

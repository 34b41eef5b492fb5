#include "workloads/fio/jobs.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "core/limits.h"
#include "core/strings.h"
#include "workloads/generator/generator.h"

namespace iowatt {
namespace {

constexpr std::pair<std::string_view, std::string_view> fio_aliases[] = {
    {"readwrite", "rw"},     {"blocksize", "bs"},    {"blocksize_range", "bsrange"},     {"ba", "blockalign"},
    {"io_limit", "io_size"}, {"timeout", "runtime"}, {"wait_for_previous", "stonewall"}, {"fdatasync", "fsync"}};

/// About the host, the files or the report. A name that ends in ! takes no value on the command line.
constexpr std::string_view inert_fio_options =
    "direct buffered invalidate directory filename_format openfiles file_service_type fallocate fadvise_hint "
    "create_on_open create_serialize create_fsync allow_file_create allow_mounted_write unlink overwrite end_fsync "
    "fsync_on_close refill_buffers! scramble_buffers zero_buffers! buffer_pattern buffer_compress_percentage "
    "buffer_compress_chunk dedupe_percentage mem iomem iomem_align mem_align hugepage_size lockmem thread! "
    "cpus_allowed cpus_allowed_policy cpumask numa_cpu_nodes numa_mem_policy nice prio prioclass cgroup ioscheduler "
    "hipri! fixedbufs! registerfiles! sqthread_poll! sqthread_poll_cpu userspace_reap! nonvectored force_async "
    "iodepth_batch iodepth_batch_submit iodepth_batch_complete iodepth_batch_complete_min iodepth_batch_complete_max "
    "iodepth_low io_submit_mode norandommap! softrandommap randrepeat allrandrepeat randseed random_generator "
    "group_reporting! new_group! description exitall! exitall_on_error! continue_on_error gtod_reduce gtod_cpu "
    "clocksource disable_lat disable_clat disable_slat disable_bw disable_bw_measurement disk_util percentile_list "
    "clat_percentiles lat_percentiles slat_percentiles unified_rw_reporting significant_figures per_job_logs "
    "write_bw_log write_lat_log write_iops_log write_hist_log write_iolog log_avg_msec log_hist_msec log_offset "
    "log_unix_epoch bwavgtime iopsavgtime stats steadystate steadystate_duration steadystate_ramp_time ss ss_dur "
    "ss_ramp rate_min rate_iops_min rate_cycle thinktime_spin readonly! eta eta_newline status_interval output_format "
    "exec_prerun exec_postrun do_verify verify_fatal verify_dump verify_state_save";

/// They would change the I/O, and are not simulated. Each is accepted with the value that turns it off.
constexpr std::string_view refused_fio_options =
    "verify read_iolog zonemode zonesize zonerange zoneskip latency_target latency_window flow rw_sequencer "
    "bs_unaligned bs_is_seq_rand wait_for fill_device trim_percentage sync_file_range write_barrier kb_base";

/// The options that the generator does not know, or reads in another way.
struct FioExtras {
  FioJob job;
  std::string engine;
  std::optional<Bytes> file_size;
  std::uint32_t files = 1;
  std::uint32_t loops = 1;
  std::uint32_t flush_every = 0;
  bool sync = false;
  std::uint32_t think_blocks = 1;
  Duration io_time;
  std::array<double, 2> bandwidth{};
};

void read_fio_bandwidth(FioExtras& extras, const Node& node) {
  const std::vector<std::string> parts = split(node.as_text(), ',');
  for (std::size_t side = 0; side < 2; ++side) {
    const std::string_view part = trim(parts[std::min(side, parts.size() - 1)]);
    if (!part.empty()) extras.bandwidth[side] = static_cast<double>(parse_fio_size(part).value);
  }
}

void read_fio_sync(FioExtras& extras, const Node& node) {
  const std::string word = to_lower(node.as_text());
  extras.sync = word == "sync" || word == "dsync" || (word != "none" && Value<bool>::read(node));
}

const Params<FioExtras>& fio_extra_params() {
  using X = FioExtras;
  const auto time = [](Duration FioJob::*member) {
    return [member](X& x, const Node& node) { x.job.*member = parse_fio_time(node.as_text(), 1_s); };
  };
  static const auto own = Params<FioJob>()
                              .add("name", &FioJob::name, "The job's name in the report")
                              .add("numjobs", &FioJob::clones, "Clones of the job", between(1, limits::fio_jobs))
                              .add("filename", &FioJob::filename, "Jobs that name the same file share its addresses")
                              .add("stonewall", &FioJob::stonewall, "Wait for the jobs before this one to end");
  static const auto params =
      Params<X>()
          .include(&X::job, own)
          .custom("startdelay", "duration", "Time before the job starts", time(&FioJob::start_delay))
          .custom("ramp_time", "duration", "Time before figures count, on top of runtime", time(&FioJob::ramp_time))
          .custom("offset_increment", "size", "Added to the offset for each further clone",
                  [](X& x, const Node& node) { x.job.offset_increment = parse_fio_size(node.as_text()); })
          .custom("filesize", "size", "Span of the addresses, when it is not size",
                  [](X& x, const Node& node) { x.file_size = parse_fio_size(node.as_text()); })
          .add("nrfiles", &X::files, "Files of that filesize, side by side", between(1, 1e6))
          .custom("rate", "size", "Cap on bytes a second; with a profile, requests a second", read_fio_bandwidth)
          .add("ioengine", &X::engine, "A synchronous engine, such as psync, keeps iodepth at 1")
          .add("loops", &X::loops, "Times to repeat the job", between(1, 1e6))
          .add("fsync", &X::flush_every, "Flush the drive's cache after so many writes")
          .custom("sync", "text", "Flush it after every write: 1, sync or dsync", read_fio_sync)
          .add("thinktime_blocks", &X::think_blocks, "Requests between pauses", positive)
          .custom("thinktime_iotime", "duration", "Time between pauses; needs rate_iops",
                  [](X& x, const Node& node) { x.io_time = parse_fio_time(node.as_text(), 1_s); });
  return params;
}

bool fio_list_holds(std::string_view list, const std::string& name) {
  const std::vector<std::string> words = split(list, ' ');
  return std::ranges::any_of(words, [&](const std::string& word) { return word == name || word == name + "!"; });
}

/// Leaves holes between sequential requests, and flushes after writes.
class FioStream final : public RequestSource {
public:
  FioStream(std::unique_ptr<RequestSource> source, std::uint64_t skip, std::uint32_t flush_every, std::uint64_t begin,
            std::uint64_t end)
      : source_(std::move(source)), skip_(skip), flush_every_(flush_every), begin_(begin), end_(end), next_(begin) {}

  std::size_t read(std::span<Request> batch) override {
    std::size_t count = 0;
    for (; count < batch.size(); ++count) {
      Request& request = batch[count];
      if (flush_every_ > 0 && unflushed_ == flush_every_) {
        unflushed_ = 0;
        request = {.due = last_due_, .offset = begin_, .op = Op::flush};
        continue;
      }
      if (source_->read({&request, 1}) == 0) break;
      last_due_ = request.due;
      unflushed_ += request.op == Op::write ? 1 : 0;
      if (skip_ == 0) continue;
      request.offset = next_ + request.size > end_ ? begin_ : next_;
      next_ = request.offset + request.size + skip_;
    }
    return count;
  }

private:
  std::unique_ptr<RequestSource> source_;
  std::uint64_t skip_;
  std::uint32_t flush_every_;
  std::uint64_t begin_, end_, next_;
  std::uint32_t unflushed_ = 0;
  Duration last_due_;
};

class FioWorkload final : public Workload {
public:
  FioWorkload(const Job& job, std::uint64_t skip, std::uint32_t flush_every)
      : plain_(make_generator(job)), offset_(job.offset), skip_(skip), flush_every_(flush_every) {}

  std::size_t instances() const override { return 1; }
  StreamFacts facts(const StreamContext& context) const override { return plain_->facts(context); }
  std::unique_ptr<RequestSource> open(const StreamContext& context) const override {
    const Bytes begin = offset_.of(context.volume_size);
    const Bytes end = begin + facts(context).declared->footprint;
    return std::make_unique<FioStream>(plain_->open(context), skip_, flush_every_, begin.value, end.value);
  }
  std::unique_ptr<RateSource> open_rates(const StreamContext& context) const override {
    return plain_->open_rates(context);
  }
  std::vector<std::string> files() const override { return {}; }

private:
  std::shared_ptr<const Workload> plain_;
  VolumePart offset_;
  std::uint64_t skip_;
  std::uint32_t flush_every_;
};

/// Deals the options out to the generator and the extras. Of two that contradict each other, the later one holds.
void sort_fio_options(const Node& options, bool quiet, Node& generated, Node& extra) {
  for (Node option : options.items) {
    const std::string key = located(option.where, [&] { return canonical_fio_option(option.key); });
    const bool is_flag = key == "time_based" || key == "stonewall";
    if (is_flag && option.text.empty()) option.text = "1";
    if (fio_list_holds(inert_fio_options, key)) {
      if (!quiet) warn(fmt::format("fio's option '{}' means nothing to a simulated drive, and is ignored", key));
    } else if (fio_list_holds(refused_fio_options, key)) {
      if (key == "kb_base" ? option.text != "1024" : option.text != "0" && option.text != "none")
        option.fail(fmt::format("'{}' is not simulated: leave it out", key));
    } else if (fio_extra_params().find(key) != nullptr && (key != "rate" || options.find("profile") == nullptr)) {
      extra.set(key, std::move(option));
    } else {
      if (key == "rwmixread" || key == "rwmixwrite") generated = generated.without("rwmixread").without("rwmixwrite");
      generated.set(key, std::move(option));
    }
  }
}

/// Takes the 17k off "write:17k".
std::uint64_t take_fio_skip(Node& generated) {
  Node* rw = generated.find("rw");
  const std::size_t colon = rw != nullptr ? rw->text.find(':') : std::string::npos;
  if (colon == std::string::npos) return 0;
  if (to_lower(rw->text).starts_with("rand"))
    rw->fail("a count after a random rw is not simulated: use percentage_random");
  const Bytes skip = located(rw->where, [&] { return parse_fio_size(rw->text.substr(colon + 1)); });
  rw->text.resize(colon);
  return skip.value;
}

void apply_fio_pace(const FioExtras& extras, Job& job) {
  for (std::size_t side = 0; side < 2; ++side) {
    if (extras.bandwidth[side] == 0) continue;
    if (job.rate_iops[side] > 0) throw InputError(job.where, "as in fio, give 'rate' or 'rate_iops', and not both");
    job.rate_iops[side] = extras.bandwidth[side] / job.sizes[side].mean();
  }
  const bool synchronous = extras.engine.find("sync") != std::string::npos || extras.engine == "mmap";
  if (synchronous && job.iodepth > 1U) {
    warn(fmt::format("ioengine {} is synchronous, so iodepth is 1, as in fio", quoted(extras.engine)));
    job.iodepth = 1;
  }
  if (job.thinktime == Duration()) return;
  if (extras.io_time > Duration()) {
    if (job.rate_iops[0] + job.rate_iops[1] == 0) throw InputError(job.where, "'thinktime_iotime' needs 'rate_iops'");
    job.arrivals = Arrivals::on_off;
    job.on_time = extras.io_time;
    job.off_time = std::exchange(job.thinktime, {});
    for (double& rate : job.rate_iops) rate *= job.on_time / (job.on_time + job.off_time);
    return;
  }
  // fio lets the queue drain before each pause.
  if (job.iodepth > extras.think_blocks) {
    warn(fmt::format("thinktime keeps iodepth to thinktime_blocks, which is {}, as in fio", extras.think_blocks));
    job.iodepth = extras.think_blocks;
  }
  job.thinktime = job.thinktime / extras.think_blocks * job.iodepth.value_or(1);
}

void apply_fio_extent(FioExtras& extras, Job& job) {
  if (extras.file_size) {
    extras.file_size = std::min(*extras.file_size, Bytes((1ULL << 60) / extras.files)) * extras.files;
    if (job.size && !job.io_size) job.io_size = job.size;
    if (!job.size || job.size->bytes > *extras.file_size) job.size = VolumePart{*extras.file_size};
  }
  // In fio, number_ios can only end a job sooner.
  if (job.size && job.number_ios && !job.io_size) job.io_size = VolumePart{.share = 1};
  if (extras.loops > 1) {
    const VolumePart once = job.io_size.value_or(VolumePart{.share = 1});
    job.io_size =
        VolumePart{std::min(once.bytes, Bytes((1ULL << 60) / extras.loops)) * extras.loops, once.share * extras.loops};
    if (job.number_ios)
      job.number_ios = std::min<std::uint64_t>(*job.number_ios, (1ULL << 60) / extras.loops) * extras.loops;
  }
  if (job.runtime < never) job.runtime += extras.job.ramp_time;
  if (job.size && job.size->share == 0 && job.offset.share == 0)
    extras.job.file_size = job.offset.bytes + job.size->bytes;
}

}  // namespace

std::vector<FioOption> fio_options() {
  std::vector<FioOption> options;
  for (const ParamTable* table :
       {static_cast<const ParamTable*>(&job_params()), static_cast<const ParamTable*>(&fio_extra_params())}) {
    for (const Param& param : table->params()) {
      std::erase_if(options, [&](const FioOption& earlier) { return earlier.name == param.name; });
      options.push_back({param.name, param.help, param.type == "boolean"});
    }
  }
  for (const auto& [alias, name] : fio_aliases) options.push_back({std::string(alias), "", name == "stonewall"});
  for (const std::string_view list : {inert_fio_options, refused_fio_options}) {
    for (const std::string& word : split(list, ' '))
      options.push_back({word.substr(0, word.find('!')), "", word.ends_with('!')});
  }
  return options;
}

std::string canonical_fio_option(std::string_view name) {
  static const std::vector<std::string> known = [] {
    std::vector<std::string> names;
    for (const FioOption& option : fio_options()) names.push_back(option.name);
    return names;
  }();
  std::string key = to_lower(trim(name));
  std::replace(key.begin(), key.end(), '-', '_');
  if (std::find(known.begin(), known.end(), key) == known.end())
    throw InputError(unknown_name("option", trim(name), known));
  for (const auto& [alias, canonical] : fio_aliases) {
    if (alias == key) return std::string(canonical);
  }
  return key;
}

FioJob read_fio_job(const Node& options, bool quiet) {
  Node generated = Node::map(options.where);
  Node extra = Node::map(options.where);
  sort_fio_options(options, quiet, generated, extra);
  FioExtras extras = fio_extra_params().read(extra);
  const std::uint64_t skip = take_fio_skip(generated);
  Job job = read_job(generated);
  apply_fio_pace(extras, job);
  apply_fio_extent(extras, job);
  const std::uint32_t flush_every = extras.sync ? 1 : extras.flush_every;
  extras.job.workload =
      skip > 0 || flush_every > 0 ? std::make_shared<FioWorkload>(job, skip, flush_every) : make_generator(job);
  return std::move(extras.job);
}

}  // namespace iowatt

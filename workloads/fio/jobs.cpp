#include "workloads/fio/jobs.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/limits.h"
#include "core/strings.h"
#include "workloads/fio/option_names.h"
#include "workloads/fio/stream.h"

namespace iowatt::fio {
namespace {

constexpr std::pair<std::string_view, std::string_view> fio_aliases[] = {{"readwrite", "rw"},
                                                                         {"blocksize", "bs"},
                                                                         {"blocksize_range", "bsrange"},
                                                                         {"ba", "blockalign"},
                                                                         {"io_limit", "io_size"},
                                                                         {"timeout", "runtime"},
                                                                         {"wait_for_previous", "stonewall"},
                                                                         {"fdatasync", "fsync"},
                                                                         {"fsync_on_close", "end_fsync"}};

/// The options that the generator does not know, or reads in another way.
struct FioExtras {
  FioJob job;
  std::string engine;
  std::optional<Bytes> file_size;
  std::uint32_t files = 1;
  std::uint32_t loops = 1;
  std::uint32_t flush_every = 0;
  bool sync = false;
  bool end_fsync = false;
  bool rate_ignores_thinktime = false;
  std::optional<std::uint32_t> low_depth;
  std::uint32_t think_blocks = 1;
  Duration io_time;
  std::array<double, 2> bandwidth{};
};

void read_fio_bandwidth(FioExtras& extras, const Node& node) {
  const std::vector<std::string> parts = split(node.as_text(), ',');
  for (std::size_t side = 0; side < 2; ++side) {
    const std::string_view part = trim(parts[std::min(side, parts.size() - 1)]);
    if (!part.empty()) extras.bandwidth[side] = static_cast<double>(generator::parse_fio_size(part).value);
  }
}

void read_fio_sync(FioExtras& extras, const Node& node) {
  const std::string word = to_lower(node.as_text());
  extras.sync = word == "sync" || word == "dsync" || (word != "none" && Value<bool>::read(node));
}

const Params<FioExtras>& fio_extra_params() {
  using X = FioExtras;
  const auto time = [](Duration FioJob::*member) {
    return [member](X& x, const Node& node) { x.job.*member = generator::parse_fio_time(node.as_text(), 1_s); };
  };
  static const auto own = Params<FioJob>()
                              .add("name", &FioJob::name, "The job's name in the report")
                              .add("numjobs", &FioJob::clones, "Clones of the job", between(1, limits::fio_jobs))
                              .add("filename", &FioJob::filename, "Jobs that name the same file share its addresses")
                              .add("stonewall", &FioJob::stonewall, "Wait for the jobs before this one to end")
                              .add("exitall", &FioJob::exit_all, "End the jobs of a group when the first of them ends");
  static const auto params =
      Params<X>()
          .include(&X::job, own)
          .custom("startdelay", "duration", "Time before the job starts", time(&FioJob::start_delay))
          .custom("ramp_time", "duration", "Time before figures count, on top of runtime", time(&FioJob::ramp_time))
          .custom("offset_increment", "size", "Added to the offset for each further clone",
                  [](X& x, const Node& node) { x.job.offset_increment = generator::parse_volume_part(node); })
          .custom("filesize", "size", "Span of the addresses, when it is not size",
                  [](X& x, const Node& node) { x.file_size = generator::parse_fio_size(node.as_text()); })
          .add("nrfiles", &X::files, "Files of that filesize, side by side", between(1, 1e6))
          .custom("rate", "size", "Cap on bytes a second; with a profile, requests a second", read_fio_bandwidth)
          .add("ioengine", &X::engine, "A synchronous engine, such as psync, keeps iodepth at 1")
          .add("loops", &X::loops, "Times to repeat the job", between(1, 1e6))
          .add("fsync", &X::flush_every, "Flush the drive's cache after so many writes")
          .custom("sync", "text", "Flush it after every write: 1, sync or dsync", read_fio_sync)
          .add("end_fsync", &X::end_fsync, "Flush it when the job has moved all its bytes")
          .add("iodepth_low", &X::low_depth, "Must equal iodepth: a queue that drains is not simulated")
          .add("rate_ignore_thinktime", &X::rate_ignores_thinktime, "Do not catch up after a pause of thinktime_iotime")
          .add("thinktime_blocks", &X::think_blocks, "Requests between pauses", positive)
          .custom("thinktime_iotime", "duration", "Time between pauses; needs rate_iops",
                  [](X& x, const Node& node) { x.io_time = generator::parse_fio_time(node.as_text(), 1_s); });
  return params;
}

/// Deals the options out to the generator and the extras. Of two that contradict each other, the later one holds.
void sort_fio_options(const Node& options, bool quiet, Node& generated, Node& extra) {
  const Node* rw = options.find("rw") != nullptr ? options.find("rw") : options.find("readwrite");
  const bool trims = rw != nullptr && to_lower(rw->text).find("trim") != std::string::npos;
  for (Node option : options.items) {
    const std::string key = located(option.where, [&] { return canonical_fio_option(option.key); });
    // Of READS,WRITES,TRIMS a job that trims needs the third.
    if (const std::vector<std::string> parts = split(option.text, ',');
        trims && parts.size() == 3 &&
        fio_list_holds("bs bsrange bssplit blockalign rate rate_iops percentage_random", key)) {
      if ((option.text = trim(parts[2])).empty()) continue;
    }
    const bool is_flag = key == "time_based" || key == "stonewall" || key == "exitall";
    if (is_flag && option.text.empty()) option.text = "1";
    if (fio_list_holds(inert_fio_options, key)) {
      if (!quiet) warn(fmt::format("fio's option '{}' means nothing to a simulated drive, and is ignored", key));
    } else if (fio_list_holds(early_ending_fio_options, key)) {
      if (!quiet && option.text != "0")
        option.fail(fmt::format("'{}' may end a job early, which is not simulated: leave it out", key));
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
  const Bytes skip = located(rw->where, [&] { return generator::parse_fio_size(rw->text.substr(colon + 1)); });
  rw->text.resize(colon);
  return skip.value;
}

void apply_fio_engine(const FioExtras& extras, const Node& extra, generator::Job& job) {
  constexpr std::string_view without_data =
      "filestat filecreate filedelete dirstat dircreate dirdelete cpuio net netsplice rdma exec falloc ftruncate "
      "e4defrag";
  if (fio_list_holds(without_data, to_lower(extras.engine)))
    extra.find("ioengine")->fail(fmt::format("the engine {} moves no data to or from a drive", quoted(extras.engine)));
  if (extras.engine == "null") warn("fio's engine 'null' reaches no drive; here its requests do");
  if (is_synchronous_engine(extras.engine) && job.iodepth > 1U) {
    warn(fmt::format("ioengine {} is synchronous, so iodepth is 1, as in fio", quoted(extras.engine)));
    job.iodepth = 1;
  }
}

/// fio caps bytes, and a mixed job turns to the other direction whenever one is at its cap.
void apply_fio_caps(const FioExtras& extras, bool measured, generator::Job& job) {
  std::array<double, 2>& caps = job.rate_iops;
  for (std::size_t side = 0; side < 2; ++side) {
    if (extras.bandwidth[side] > 0 && caps[side] > 0)
      throw InputError(job.where, "as in fio, give 'rate' or 'rate_iops', and not both");
    caps[side] = (extras.bandwidth[side] + caps[side] * job.sizes[side].least()) / job.sizes[side].mean();
  }
  if (measured || job.rate || job.read_share == 0 || job.read_share == 1 || caps[0] + caps[1] == 0) return;
  if (caps[0] == 0 || caps[1] == 0)
    throw InputError(job.where,
                     "a cap on one direction of a mixed job is not simulated: cap both, or make it two jobs");
  const double reads = caps[0] / (caps[0] + caps[1]);
  if (std::abs(std::exchange(job.read_share, reads) - reads) < 0.01) return;
  warn(fmt::format("under its caps a job does {:.0f}% reads whatever its mix, as in fio on a drive that keeps up",
                   100 * reads));
}

void apply_fio_pauses(const FioExtras& extras, generator::Job& job, FioHabits& habits) {
  if (job.thinktime == Duration()) return;
  if (extras.io_time > Duration()) {
    if (job.rate_iops[0] + job.rate_iops[1] == 0) throw InputError(job.where, "'thinktime_iotime' needs 'rate_iops'");
    const Duration pause = std::exchange(job.thinktime, {});
    if (!extras.rate_ignores_thinktime) {
      habits.cycle = extras.io_time + pause;
      habits.pause = pause;
      return;
    }
    job.arrivals = generator::Arrivals::on_off;
    job.on_time = extras.io_time;
    job.off_time = pause;
    for (double& rate : job.rate_iops) rate *= job.on_time / (job.on_time + job.off_time);
    return;
  }
  if (extras.rate_ignores_thinktime) throw InputError(job.where, "'rate_ignore_thinktime' needs 'thinktime_iotime'");
  // fio lets the queue drain before each pause.
  if (job.iodepth > extras.think_blocks) {
    warn(fmt::format("thinktime keeps iodepth to thinktime_blocks, which is {}, as in fio", extras.think_blocks));
    job.iodepth = extras.think_blocks;
  }
  job.thinktime = job.thinktime / extras.think_blocks * job.iodepth.value_or(1);
}

Bytes times(Bytes size, std::uint64_t factor) { return std::min(size, Bytes((1ULL << 60) / factor)) * factor; }

/// With `filesize`, an offset and a share are within each file. Returns the most bytes of one pass, if `size` sets
/// that.
std::optional<Bytes> apply_fio_file_size(FioExtras& extras, generator::Job& job) {
  const Bytes file = *extras.file_size;
  if (extras.job.clones > 1 && extras.job.offset_increment.of(file) > Bytes())
    throw InputError(job.where, "'offset_increment' beside 'filesize' is not simulated: give 'size' in its place");
  job.offset = {job.offset.of(file)};
  if (job.offset.bytes >= file) throw InputError(job.where, "the 'offset' lies beyond the 'filesize'");
  const std::optional<generator::VolumePart> size = job.size;
  const Bytes each =
      size && size->share > 0 ? std::min(size->of(file), file - job.offset.bytes) : file - job.offset.bytes;
  job.size = generator::VolumePart{times(each, extras.files)};
  return size && size->share == 0 ? std::optional(size->bytes) : std::nullopt;
}

/// The bytes of one pass over a file, in requests of `unit` with holes of `skip`. No request reaches over the file's
/// end, and the pass ends with the first that would. But if a hole leads beyond the end, fio goes on from the start.
Bytes bytes_of_a_pass(Bytes span, Bytes offset, std::uint64_t unit, std::uint64_t skip) {
  const std::uint64_t fitting = (std::max(span.value, unit) - unit) / (unit + skip) + 1;
  const std::uint64_t next = fitting * (unit + skip);
  return skip > 0 && next >= (offset + span).value && next - skip < span.value ? span : Bytes(fitting * unit);
}

/// Sets the span of the addresses, and the bytes after which the job ends.
void apply_fio_extent(FioExtras& extras, std::uint64_t skip, generator::Job& job) {
  extras.files = std::max(extras.files, static_cast<std::uint32_t>(split(extras.job.filename, ':').size()));
  const std::optional<Bytes> most = extras.file_size ? apply_fio_file_size(extras, job) : std::nullopt;
  if (job.time_based && job.runtime < never) job.number_ios.reset();
  if (job.size && job.size->share == 0) {
    const std::size_t side = job.read_share > 0 ? 0 : 1;
    const std::uint64_t unit = job.read_share == 0 || job.read_share == 1
                                   ? job.sizes[side].least()
                                   : std::min(job.sizes[0].least(), job.sizes[1].least());
    const Bytes span = job.size->bytes;
    const Bytes whole = bytes_of_a_pass(span / extras.files, job.offset.bytes, unit, skip) * extras.files;
    const Bytes asked = job.io_size ? job.io_size->of(span) : std::min(span, most.value_or(span));
    job.io_size = generator::VolumePart{job.io_size ? std::max(asked / unit, 1_B) * unit : std::min(asked, whole)};
    if (asked > span && extras.loops > 1) {
      // The loops then count towards io_size, and only whole passes are made.
      const std::uint64_t passes = (job.io_size->bytes.value + whole.value - 1) / whole.value;
      job.io_size = generator::VolumePart{times(whole, std::max<std::uint64_t>(passes, extras.loops))};
      if (job.number_ios) job.number_ios = times(Bytes(*job.number_ios), extras.loops).value;
      extras.loops = 1;
    }
    if (job.offset.share == 0) extras.job.file_size = job.offset.bytes + span;
  }
  // In fio, number_ios can only end a job sooner.
  if (job.size && job.number_ios && !job.io_size) job.io_size = generator::VolumePart{.share = 1};
  if (extras.loops > 1) {
    const generator::VolumePart once = job.io_size.value_or(generator::VolumePart{.share = 1});
    job.io_size = generator::VolumePart{times(once.bytes, extras.loops), once.share * extras.loops};
    if (job.number_ios) job.number_ios = times(Bytes(*job.number_ios), extras.loops).value;
  }
}

}  // namespace

std::vector<FioOption> fio_options() {
  std::vector<FioOption> options;
  for (const ParamTable* table : {static_cast<const ParamTable*>(&generator::job_params()),
                                  static_cast<const ParamTable*>(&fio_extra_params())}) {
    for (const Param& param : table->params()) {
      std::erase_if(options, [&](const FioOption& earlier) { return earlier.name == param.name; });
      options.push_back(
          {param.name, param.help,
           param.type == "boolean" && param.name != "end_fsync" && param.name != "rate_ignore_thinktime"});
    }
  }
  for (const auto& [alias, name] : fio_aliases) options.push_back({std::string(alias), "", name == "stonewall"});
  for (const std::string_view list : {inert_fio_options, refused_fio_options, early_ending_fio_options}) {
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
  FioHabits habits{take_fio_skip(generated), extras.sync ? 1 : extras.flush_every, extras.end_fsync};
  generator::Job job = generator::read_job(generated);
  if (!quiet && extras.low_depth && extras.low_depth < job.iodepth)
    extra.find("iodepth_low")->fail("an 'iodepth_low' below 'iodepth' is not simulated: leave it out");
  apply_fio_engine(extras, extra, job);
  apply_fio_caps(extras, quiet, job);
  apply_fio_pauses(extras, job, habits);
  apply_fio_extent(extras, habits.skip, job);
  extras.job.workload = make_fio_workload(job, habits);
  extras.job.lasting = [job, habits](Duration runtime) {
    generator::Job changed = job;
    changed.runtime = runtime;
    return make_fio_workload(changed, habits);
  };
  return std::move(extras.job);
}

}  // namespace iowatt::fio

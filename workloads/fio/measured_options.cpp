#include "workloads/fio/measured_options.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.h"
#include "workloads/fio/jobs.h"
#include "workloads/fio/option_names.h"

namespace iowatt::fio {
namespace {

/// Requests outstanding, by Little's law; 0 when fio kept no latencies.
double outstanding(const FioEntry& entry) {
  return entry.read.iops * to_seconds(entry.read.mean_latency) +
         entry.write.iops * to_seconds(entry.write.mean_latency);
}

double size_measured(const FioDirection& side) { return side.iops > 0 ? side.bandwidth.value / side.iops : 0; }

/// The one size that would give this mean, if there is such a size. Old versions round their rates.
std::optional<double> size_with_mean(double mean) {
  const double power = std::exp2(std::round(std::log2(mean)));
  const double sectors = 512 * std::round(mean / 512);
  if (std::abs(mean / power - 1) < 0.03) return power;
  return std::abs(mean - sectors) < 2 ? std::optional(sectors) : std::nullopt;
}

class OptionCheck {
public:
  explicit OptionCheck(FioEntry& entry) : entry_(entry), options_(entry.options) {}

  void settle(bool lone) {
    if (options_.items.empty()) return infer();
    const double clones = number("numjobs", 1);
    const bool timed = entry_.threads_runtime_ms > 0 && entry_.runtime_ms >= 10;
    // Clones that end at different times add up to less than their number.
    const double running = timed ? entry_.threads_runtime_ms / entry_.runtime_ms : 0;
    double threads = lone ? clones : 1;
    if (timed && (running > 1.1 * threads || running < 0.5 * threads)) threads = std::max(1.0, std::round(running));
    grouped_ = threads > 1 && threads != clones;
    set("numjobs", threads);

    const IoRates claimed = claimed_rates();
    if (entry_.iops() == 0) split_mixed(claimed);
    check_mix(claimed);
    check_sizes(claimed);
    check_depth(threads);
    if (entry_.mixed.iops > 0 && entry_.read.iops > 0 && entry_.write.iops > 0) {
      for (FioDirection* side : {&entry_.read, &entry_.write}) side->mean_latency = side->p99_latency = {};
    }
    if (grouped_)
      note(fmt::format("stands for {} threads, and records the options of the last alone; all are taken to be like it",
                       threads));
  }

private:
  double number(const char* key, double otherwise) const {
    const Node* option = options_.find(key);
    return option == nullptr ? otherwise : parse_number(option->text);
  }
  void set(const char* key, const std::string& text) { options_.set(key, Node::scalar(text, options_.where)); }
  void set(const char* key, double value) { set(key, fmt::format("{:.0f}", value)); }
  void note(const std::string& what) const {
    warn(fmt::format("{}: job {} {}", printable(options_.where.file), quoted(entry_.name), what));
  }

  [[noreturn]] void refuse(const std::string& finding) const {
    throw InputError(fmt::format(
        "job {} {}. {}", quoted(entry_.name), finding,
        grouped_ ? "group_reporting has summed unlike jobs, and kept the options of the last: run fio without it"
                 : "fio records only the last [global]: give each job its own options, or a file of its own"));
  }

  /// The measurement overrules an option, unless it is the sum of unlike jobs.
  void correct(const std::string& finding) const {
    if (grouped_) refuse(finding);
    note(finding + "; the measurement is used");
  }

  IoRates claimed_rates() const {
    Node mix = Node::map(options_.where);
    for (const Node& option : options_.items) {
      if (fio_list_holds("rw readwrite rwmixread rwmixwrite bs blocksize bsrange blocksize_range bssplit", option.key))
        mix.set(option.key, option);
    }
    return *read_fio_job(mix, true).workload->facts({.volume_size = Bytes(1ULL << 50), .random = Random()}).declared;
  }

  void split_mixed(const IoRates& claimed) {
    const auto part = [&](double share, double size) {
      FioDirection side = entry_.mixed;
      side.iops *= share;
      side.bandwidth = side.bandwidth * (share * size / claimed.mean_size());
      return share > 0 ? side : FioDirection();
    };
    entry_.read = part(claimed.read_share, claimed.read_size);
    entry_.write = part(1 - claimed.read_share, claimed.write_size);
    if (claimed.read_share > 0 && claimed.read_share < 1)
      note("reports reads and writes as one, so they are split as its options say, and their latencies are not used");
  }

  void check_mix(const IoRates& claimed) {
    const double reads = entry_.read.iops / entry_.iops();
    const bool is_mix = claimed.read_share > 0 && claimed.read_share < 1;
    if (is_mix ? std::abs(reads - claimed.read_share) < 0.05 : reads == claimed.read_share) return;
    const std::string finding =
        fmt::format("did {:.0f}% reads, and its options say {:.0f}%", 100 * reads, 100 * claimed.read_share);
    // With `rw` wrong, nothing tells whether the requests were random.
    if (!is_mix) refuse(finding);
    correct(finding);
    options_ = options_.without("rwmixwrite");
    set("rwmixread", fmt::format("{:.1f}%", 100 * reads));
  }

  void check_sizes(const IoRates& claimed) {
    const bool varied = options_.find("bssplit") != nullptr || options_.find("bsrange") != nullptr ||
                        options_.find("blocksize_range") != nullptr;
    std::array sizes = {claimed.read_size, claimed.write_size};
    const std::array measured = {size_measured(entry_.read), size_measured(entry_.write)};
    bool wrong = false;
    for (std::size_t side = 0; side < 2; ++side) {
      // fio cuts a random request short where it would meet blocks that it has done.
      const double ratio = measured[side] / sizes[side];
      if (measured[side] == 0 || (ratio < (varied ? 1.3 : 1.1) && ratio > (varied ? 0.5 : 0.9))) continue;
      const std::string finding =
          fmt::format("moved {:.0f} bytes a request, and its options say {:.0f}", measured[side], sizes[side]);
      if (!size_with_mean(measured[side])) refuse(finding);
      correct(finding);
      sizes[side] = *size_with_mean(measured[side]);
      wrong = true;
    }
    if (!wrong) return;
    for (const char* key : {"blocksize", "bssplit", "bsrange", "blocksize_range"}) options_ = options_.without(key);
    const bool one = measured[0] == 0 || measured[1] == 0 || sizes[0] == sizes[1];
    set("bs", one ? fmt::format("{:.0f}", sizes[measured[0] == 0 ? 1 : 0])
                  : fmt::format("{:.0f},{:.0f}", sizes[0], sizes[1]));
  }

  /// Two things tell the depth: the bin that requests were issued in, and Little's law, unless the job was paced.
  void check_depth(double threads) {
    const Node* engine = options_.find("ioengine");
    const double written = number("iodepth", 1);
    const double little = outstanding(entry_) / threads;
    const double bin = entry_.usual_depth.value_or(0);
    const bool paced = std::ranges::any_of(
        std::array{"rate", "rate_iops", "thinktime", "fsync", "fdatasync"},
        [&](const char* key) { return options_.find(key) != nullptr && options_.find(key)->text != "0"; });
    // fio's default engine is synchronous.
    const bool synchronous = engine == nullptr ? little < 1.25 && bin <= 1 : is_synchronous_engine(engine->text);
    double depth = synchronous ? 1 : written;
    const bool too_deep = little > 1.25 * depth || bin > depth;
    const bool too_shallow = !paced && ((little > 0 && little < 0.5 * depth && depth > 1) ||
                                        (little == 0 && bin > 0 && bin < 64 && 2 * bin <= depth));
    if (!paced && little > 0 && little < 0.2)
      refuse(
          fmt::format("had a request outstanding for {:.0f}% of the time, and its options set no pace", 100 * little));
    if (too_deep || too_shallow) depth = std::max(1.0, little > 0 ? std::round(little) : bin);
    if (depth == written && !(synchronous && depth > 1)) return;
    const std::string finding = fmt::format("ran at a depth of {:.0f}, and its options say {:.0f}{}", depth, written,
                                            synchronous && depth == 1 ? " with a synchronous engine" : "");
    synchronous&& depth == 1 ? note(finding) : correct(finding);
    set("iodepth", depth);
    if (depth > 1) options_ = options_.without("ioengine");
  }

  /// For results from before fio recorded options.
  void infer() {
    if (entry_.iops() == 0)
      throw InputError(
          fmt::format("job {} tells neither its options nor its reads from its writes", quoted(entry_.name)));
    const auto [read, write] = std::pair(entry_.read, entry_.write);
    const bool sequential = to_lower(entry_.name).find("seq") != std::string::npos;
    const double sectors = (read.bandwidth + write.bandwidth).value / entry_.iops() / 512;
    set("rw", fmt::format("{}{}", sequential ? "" : "rand",
                          write.iops == 0  ? "read"
                          : read.iops == 0 ? "write"
                                           : "rw"));
    if (read.iops > 0 && write.iops > 0) set("rwmixread", 100 * read.iops / entry_.iops());
    set("bs", 512 * std::exp2(std::round(std::log2(std::max(sectors, 1.0)))));
    set("iodepth", std::max(outstanding(entry_), 1.0));
    note("does not record its options; taking it for " + to_text(options_));
  }

  FioEntry& entry_;
  Node& options_;
  bool grouped_ = false;  ///< It sums more than the clones of one job.
};

}  // namespace

void settle_options(FioEntry& entry, bool lone) { OptionCheck(entry).settle(lone); }

}  // namespace iowatt::fio

#include "workloads/generator/job.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/limits.h"
#include "core/strings.h"
#include "workloads/generator/profiles.h"

namespace iowatt::generator {
namespace {

bool is_bare_number(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789.") > text.size();
}

/// fio's "READS,WRITES". One value serves both, and an empty one leaves its direction as it is.
template <class V, class Parse>
void read_by_direction(const Node& node, std::array<V, 2>& values, Parse parse) {
  std::vector<std::string> parts = split(node.as_text(), ',');
  if (parts.size() > 3) node.fail(fmt::format("{} has too many values: write ALL or READS,WRITES", quoted(node.text)));
  if (parts.size() == 1) parts.push_back(parts[0]);
  if (trim(parts[0]).empty() && trim(parts[1]).empty()) node.fail(fmt::format("{} needs a value", quoted(node.key)));
  for (std::size_t i = 0; i < 2; ++i) {
    if (!trim(parts[i]).empty()) values[i] = parse(trim(parts[i]));
  }
}

double parse_percentage(std::string_view text) {
  text = trim(text);
  const double percent = parse_number(text.substr(0, text.size() - (text.ends_with('%') ? 1 : 0)));
  if (percent < 0 || percent > 100) throw InputError(fmt::format("{} is not a percentage from 0 to 100", quoted(text)));
  return percent / 100;
}

std::uint32_t parse_request_size(std::string_view text) {
  const Bytes size = parse_fio_size(text);
  if (size.value == 0 || size.value > limits::request_bytes) {
    throw InputError(fmt::format("{} is out of range: a request's size is from 1B to the limit of {}", quoted(text),
                                 to_text(Bytes(limits::request_bytes))));
  }
  return static_cast<std::uint32_t>(size.value);
}

SizeMix parse_one_size(std::string_view text) {
  const std::uint32_t size = parse_request_size(text);
  return {{{size, size, 1}}};
}

SizeMix parse_size_range(std::string_view text) {
  const auto dash = text.find_first_of("-:");
  if (dash == std::string_view::npos) throw InputError(fmt::format("{} is not a range, such as 4k-32k", quoted(text)));
  const std::uint32_t first = parse_request_size(text.substr(0, dash));
  const std::uint32_t second = parse_request_size(text.substr(dash + 1));
  const std::uint32_t low = std::min(first, second);
  return {{{low, std::max(first, second) / low * low, 1}}};
}

/// "4k/50:8k/30:64k/": sizes without a percentage share what is left.
SizeMix parse_size_split(std::string_view text) {
  SizeMix mix;
  mix.entries.clear();
  double given = 0;
  double open = 0;
  for (const std::string& part : split(text, ':')) {
    const auto slash = std::min(part.find('/'), part.size());
    const std::uint32_t size = parse_request_size(part.substr(0, slash));
    const bool has_share = slash + 1 < part.size();
    mix.entries.push_back({size, size, has_share ? parse_percentage(part.substr(slash + 1)) : -1});
    (has_share ? given : open) += has_share ? mix.entries.back().share : 1;
  }
  if (given > 1 + 1e-9 || (open == 0 && given < 1 - 1e-9)) {
    throw InputError(fmt::format("the percentages of {} add up to {:g}, not 100", quoted(text), 100 * given));
  }
  for (SizeMix::Entry& entry : mix.entries) {
    if (entry.share < 0) entry.share = std::max(0.0, 1 - given) / open;
  }
  return mix;
}

std::vector<AddressLaw::Zone> parse_zones(const std::vector<std::string>& parts, std::string_view text) {
  std::vector<AddressLaw::Zone> zones;
  AddressLaw::Zone rest{1, 1};
  for (std::size_t i = 1; i < parts.size(); ++i) {
    const std::vector<std::string> shares = split(parts[i], '/');
    if (shares.size() != 2) throw InputError(fmt::format("{} is not a zone, such as 80/20", quoted(parts[i])));
    // As in fio, a blank in the last zone stands for what is left.
    const auto share = [&](const std::string& given, double left) {
      return given.empty() && i + 1 == parts.size() ? std::max(left, 0.0) : parse_percentage(given);
    };
    zones.push_back({share(shares[0], rest.request_share), share(shares[1], rest.space_share)});
    rest = {rest.request_share - zones.back().request_share, rest.space_share - zones.back().space_share};
  }
  if (rest.request_share < -1e-9 || rest.space_share < -1e-9 ||
      (rest.request_share > 1e-9 && rest.space_share < 1e-9)) {
    throw InputError(fmt::format("the zones of {} must add up to 100% of the requests and of the space", quoted(text)));
  }
  if (rest.request_share > 1e-9) zones.push_back(rest);
  return zones;
}

void read_address_law(Job& job, const Node& node) {
  using Kind = AddressLaw::Kind;
  const std::vector<std::string> parts = split(to_lower(node.as_text()), ':');
  const std::string& name = parts[0];
  if ((name == "random" || name == "uniform") && parts.size() == 1) {
    job.addresses = {};
  } else if ((name == "zoned" || name == "skew") && parts.size() > 1) {
    job.addresses = {.kind = Kind::zoned, .zones = parse_zones(parts, node.text)};
  } else if ((name == "zipf" || name == "pareto") && parts.size() == 2) {
    job.addresses = {name == "zipf" ? Kind::zipf : Kind::pareto, parse_number(parts[1])};
    const double most = name == "zipf" ? 10 : 1;
    if (job.addresses.parameter <= 0 || job.addresses.parameter >= most) {
      node.fail(fmt::format("the parameter of {} must be above 0 and below {}", name, most));
    }
  } else {
    node.fail(fmt::format("{} is not a distribution: write random, zipf:1.2, pareto:0.2 or zoned:80/20:20/80",
                          quoted(node.text)));
  }
}

void read_profile(Job& job, const Node& node) {
  std::vector<std::string> names;
  for (const Profile& profile : application_profiles) {
    names.emplace_back(profile.name);
    if (!equal_ignoring_case(profile.name, node.as_text())) continue;
    job.read_share = profile.read_percent / 100.0;
    job.may_seek = true;
    job.random_share.fill(1 - profile.sequential_percent / 100.0);
    job.sizes.fill(parse_size_split(profile.sizes));
    return;
  }
  node.fail(unknown_name("profile", node.text, names));
}

void read_rw(Job& job, const Node& node) {
  const std::vector<std::string> names = {"read",     "write",     "rw",     "readwrite", "trim",
                                          "randread", "randwrite", "randrw", "randtrim"};
  const std::string name = to_lower(node.as_text());
  if (std::find(names.begin(), names.end(), name) == names.end()) node.fail(unknown_name("rw", node.text, names));
  job.may_seek = name.starts_with("rand");
  job.random_share.fill(job.may_seek ? 1 : 0);
  job.read_share = name.ends_with("rw") || name == "readwrite" ? 0.5 : name.ends_with("read") ? 1 : 0;
  job.write_op = name.ends_with("trim") ? Op::trim : Op::write;
}

VolumePart parse_amount(const Node& node) {
  const VolumePart part = parse_volume_part(node);
  if (part.bytes.value == 0 && part.share == 0) node.fail(fmt::format("{} must be above 0", quoted(node.key)));
  return part;
}

/// Unlike a span, it may be over 100%.
VolumePart parse_io_size(const Node& node) {
  if (!node.as_text().ends_with('%')) return parse_amount(node);
  const double percent = parse_number(node.text.substr(0, node.text.size() - 1));
  if (percent <= 0 || percent > 1e5) node.fail("'io_size' must be above 0% and at most 100000%");
  return {.share = percent / 100};
}

/// Every other share may be written 0.7 for 70%, but fio's are percentages.
void note_fraction(const Node& node, double share) {
  if (share <= 0 || share >= 0.01 || node.text.ends_with('%')) return;
  warn(fmt::format("{}: {} is a percentage, as in fio, so {} means {}%", to_text(node.where), quoted(node.key),
                   node.text, node.text));
}

void ignore(const Node& node, std::string_view reason) {
  warn(fmt::format("{}: {} has no effect {}, as in fio", to_text(node.where), quoted(node.key), reason));
}

Params<Job>& declare_mix(Params<Job>& params) {
  const auto mix = [](bool reads) {
    return [reads](Job& job, const Node& node) {
      const double share = parse_percentage(node.as_text());
      note_fraction(node, share);
      if (job.read_share == 0 || job.read_share == 1) return ignore(node, "unless rw is rw or randrw");
      job.read_share = reads ? share : 1 - share;
    };
  };
  const auto sizes = [](SizeMix (*parse)(std::string_view)) {
    return [parse](Job& job, const Node& node) { read_by_direction(node, job.sizes, parse); };
  };
  return params
      .custom("profile", "text", "An application whose mix the other keys start from: see 'iowatt list profiles'",
              read_profile)
      .custom("rw", "text", "read (the default), write, rw, trim, randread, randwrite, randrw or randtrim", read_rw)
      .custom("rwmixread", "number or share", "Percentage of reads in a mix; 50 unless given", mix(true))
      .custom("rwmixwrite", "number or share", "Percentage of writes in a mix", mix(false))
      .custom("percentage_random", "number or text", "Percentage of requests that seek; the rest follow the last one",
              [](Job& job, const Node& node) {
                if (!job.may_seek) return ignore(node, "unless rw is random");
                read_by_direction(node, job.random_share, parse_percentage);
                if (is_bare_number(node.text)) note_fraction(node, job.random_share[0]);
              })
      .custom("bs", "integer or text", "Size of a request, or READS,WRITES; 4k unless given", sizes(parse_one_size))
      .custom("bsrange", "text", "Range of sizes, in multiples of the least: 4k-32k", sizes(parse_size_range))
      .custom("bssplit", "text", "Sizes and their percentages: 4k/80:64k/20", sizes(parse_size_split))
      .custom("blockalign", "integer or text", "Random addresses are multiples of this; the least size unless given",
              [](Job& job, const Node& node) { read_by_direction(node, job.alignment, parse_request_size); })
      .custom("random_distribution", "text", "random, zipf:THETA, pareto:H, or zoned:80/20 for 80% on 20% of the space",
              read_address_law);
}

Params<Job>& declare_extent(Params<Job>& params) {
  return params
      .custom("offset", "integer or size or share", "Where in the volume the addresses start",
              [](Job& job, const Node& node) { job.offset = parse_volume_part(node); })
      .custom("size", "integer or size or share", "Span of the addresses; the job ends after as many bytes",
              [](Job& job, const Node& node) { job.size = parse_amount(node); })
      .custom("io_size", "integer or size or share", "Bytes after which the job ends, in place of size",
              [](Job& job, const Node& node) { job.io_size = parse_io_size(node); })
      .add("number_ios", &Job::number_ios, "Requests after which the job ends", positive)
      .custom("runtime", "number or duration", "Time after which the job ends; a bare number is seconds",
              [](Job& job, const Node& node) {
                job.runtime = parse_fio_time(node.as_text(), 1_s);
                if (job.runtime.value == 0) job.runtime = never;
              })
      .add("time_based", &Job::time_based, "Go on past size and io_size, for all of runtime or without end");
}

Params<Job>& declare_pace(Params<Job>& params) {
  return params
      .add("iodepth", &Job::iodepth, "Requests kept outstanding: a closed loop. 1 when there is no rate",
           between(1, 65'536))
      .custom("thinktime", "number or duration", "Pause after a completion; a bare number is microseconds",
              [](Job& job, const Node& node) { job.thinktime = parse_fio_time(node.as_text(), 1_us); })
      .add("rate", &Job::rate, "Mean requests a second, whether or not the drive keeps up: an open loop",
           between(0, 1e9))
      .custom("rate_iops", "number or text", "Cap on reads a second and on writes a second, in a closed loop",
              [](Job& job, const Node& node) {
                read_by_direction(node, job.rate_iops, [&](std::string_view text) {
                  const bool thousands = text.ends_with('k') || text.ends_with('K');
                  const double cap = thousands ? static_cast<double>(parse_fio_size(text).value) : parse_number(text);
                  if (cap < 0 || cap > 1e9) node.fail("rate_iops must be from 0 to 1e9");
                  return cap;
                });
              })
      .choice("arrivals", &Job::arrivals, "How the rate is laid out in time",
              {"constant", "poisson", "on-off", "diurnal"})
      .choice("rate_process", &Job::rate_process, "Even or Poisson gaps, within any arrivals", {"linear", "poisson"})
      .add("on_time", &Job::on_time, "Length of a burst of on-off arrivals", positive)
      .add("off_time", &Job::off_time, "Pause between bursts")
      .add("period", &Job::period, "Length of a diurnal cycle, which starts at its trough", positive)
      .add("amplitude", &Job::amplitude, "How far a diurnal rate swings either side of its mean", between(0, 1))
      .custom("phase", "duration or text", "How far into its cycle a stream starts, or 'random'",
              [](Job& job, const Node& node) {
                const bool drawn = equal_ignoring_case(node.as_text(), "random");
                job.phase = drawn ? std::nullopt : std::optional(Value<Duration>::read(node));
              });
}

}  // namespace

VolumePart parse_volume_part(const Node& node) {
  if (node.as_text().ends_with('%')) return {.share = parse_percentage(node.text)};
  return {parse_fio_size(node.text)};
}

Bytes parse_fio_size(std::string_view text) {
  std::string word = to_lower(trim(text));
  const bool hexadecimal = word.starts_with("0x") && word.size() > 2 && word.size() <= 17 &&
                           word.find_first_not_of("0123456789abcdef", 2) == std::string::npos;
  if (hexadecimal) return Bytes(std::stoull(word, nullptr, 16));
  if (is_bare_number(word)) return parse_bytes(word + "B");
  for (const std::string_view unit : {"kb", "mb", "gb", "tb"}) {
    if (word.ends_with(unit)) return parse_bytes(word.substr(0, word.size() - 1));
  }
  return parse_bytes(text);
}

Duration parse_fio_time(std::string_view text, Duration unit) {
  const Duration time =
      is_bare_number(trim(text)) ? from_seconds(parse_number(text) * to_seconds(unit)) : parse_duration(text);
  if (time.value < 0 || time > never / 2)
    throw InputError(fmt::format("{} is not a time from 0 to 73 years", quoted(text)));
  return time;
}

double SizeMix::mean_square() const {
  double sum = 0;
  for (const Entry& entry : entries) {
    const double multiples = std::floor(static_cast<double>(entry.high) / entry.low);
    sum += entry.share * entry.low * entry.low * (multiples + 1) * (2 * multiples + 1) / 6;
  }
  return sum;
}

double SizeMix::mean() const {
  double sum = 0;
  for (const Entry& entry : entries) sum += entry.share * (entry.low / 2.0 + entry.high / 2.0);
  return sum;
}

std::uint32_t SizeMix::least() const { return std::ranges::min(entries, {}, &Entry::low).low; }
std::uint32_t SizeMix::most() const { return std::ranges::max(entries, {}, &Entry::high).high; }

double Job::mean_rate() const {
  double mean = rate.value_or(INFINITY);
  if (rate_iops[0] > 0 && read_share > 0) mean = std::min(mean, rate_iops[0] / read_share);
  if (rate_iops[1] > 0 && read_share < 1) mean = std::min(mean, rate_iops[1] / (1 - read_share));
  return mean;
}

Pacing Job::pacing() const { return {iodepth.value_or(rate ? 0 : 1), thinktime, runtime}; }

const Params<Job>& job_params() {
  static const Params<Job> params = [] {
    Params<Job> declared;
    return declare_pace(declare_extent(declare_mix(declared)));
  }();
  return params;
}

Job read_job(const Node& map) {
  Job job = job_params().read(map);
  job.where = map.where;
  const auto only = [&](std::string_view key, bool allowed, std::string_view need) {
    const Node* node = map.find(key);
    if (node != nullptr && !allowed) node->fail(fmt::format("'{}' needs {}", key, need));
  };
  for (const auto* key : {"on_time", "off_time"}) only(key, job.arrivals == Arrivals::on_off, "'arrivals: on-off'");
  for (const auto* key : {"period", "amplitude"}) only(key, job.arrivals == Arrivals::diurnal, "'arrivals: diurnal'");
  only("phase", job.arrivals >= Arrivals::on_off, "on-off or diurnal arrivals");
  only("arrivals", std::isfinite(job.mean_rate()), "a 'rate'");
  only("thinktime", job.pacing().depth > 0, "a closed loop: give 'iodepth'");
  const Node* law = map.find("random_distribution");
  if (law != nullptr && !job.may_seek) ignore(*law, "unless rw is random");
  return job;
}

}  // namespace iowatt::generator

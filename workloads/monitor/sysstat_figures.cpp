#include "workloads/monitor/sysstat_figures.h"

#include <algorithm>
#include <cmath>

#include "core/strings.h"
#include "core/text/fields.h"

namespace iowatt::monitor {
namespace {

/// The slot for writes follows the one for reads.
enum SysstatSlot : std::size_t {
  read_rate,
  write_rate,
  read_bytes,
  write_bytes,
  read_size,
  write_size,
  discard_bytes,
  total_rate,
  mean_size,
  cpu_idle,
  cpu_waiting,
  cpu_user,
  cpu_nice,
  cpu_system,
  cpu_stolen
};

constexpr double megabyte = 1 << 20;

constexpr std::pair<std::string_view, SysstatFigures::Column> sysstat_columns[] = {
    {" r/s ", {read_rate}},
    {" w/s ", {write_rate}},
    {" tps ", {total_rate}},
    {" rsec/s rd_sec/s blk_read/s ", {read_bytes, 512}},
    {" wsec/s wr_sec/s blk_wrtn/s ", {write_bytes, 512}},
    {" dsec/s blk_dscd/s ", {discard_bytes, 512}},
    {" rkb/s kb_read/s ", {read_bytes, 1024}},
    {" wkb/s kb_wrtn/s ", {write_bytes, 1024}},
    {" dkb/s kb_dscd/s ", {discard_bytes, 1024}},
    {" rmb/s mb_read/s ", {read_bytes, megabyte}},
    {" wmb/s mb_wrtn/s ", {write_bytes, megabyte}},
    {" dmb/s mb_dscd/s ", {discard_bytes, megabyte}},
    {" rareq-sz ", {read_size, 1024}},
    {" wareq-sz ", {write_size, 1024}},
    {" avgrq-sz ", {mean_size, 512}},
    {" %idle ", {cpu_idle}},
    {" %iowait ", {cpu_waiting}},
    {" %user ", {cpu_user}},
    {" %nice ", {cpu_nice}},
    {" %system %sys ", {cpu_system}},
    {" %steal ", {cpu_stolen}}};

}  // namespace

std::optional<SysstatFigures::Column> SysstatFigures::column(std::string_view name) {
  const std::string word = " " + to_lower(name) + " ";
  for (const auto& [names, column] : sysstat_columns) {
    if (names.find(word) != std::string_view::npos) return column;
  }
  return std::nullopt;
}

void SysstatFigures::set(Column column, std::string_view text) {
  std::string number(text.substr(0, text.size() - (text.ends_with('%') ? 1 : 0)));
  const std::size_t power = number.empty() ? std::string_view::npos : std::string_view("BkMGTP").find(number.back());
  if (power != std::string_view::npos) {
    number.pop_back();
    column.unit = std::pow(1024, power);
  } else {
    in_megabytes_ |= column.unit == megabyte;
  }
  if (number.find('.') == std::string::npos) std::ranges::replace(number, ',', '.');
  const std::optional<double> value = parse_decimal(number);
  const double most = column.slot >= cpu_idle ? 101 : column.unit == 1 ? 1e9 : 1e13;
  if (!value || *value < 0 || *value * column.unit > most)
    throw InputError(quoted(text) + (value ? " is out of range" : " is not a number"));
  values_[column.slot] = *value * column.unit;
}

DiskSample SysstatFigures::disk() const {
  const bool by_direction = values_[read_rate] && values_[write_rate];
  if (!values_[read_bytes] || !values_[write_bytes] || (!by_direction && !values_[total_rate]))
    throw InputError("the columns do not give the requests and bytes of reads and of writes: record with iostat -x");
  DiskSample sample{.bytes = {*values_[read_bytes], *values_[write_bytes]}};
  if (!by_direction) {
    // All requests are taken to be of one size.
    const double all = sample.bytes[0] + sample.bytes[1] + values_[discard_bytes].value_or(0);
    sample.requests = {*values_[total_rate] * (all > 0 ? sample.bytes[0] / all : 1),
                       *values_[total_rate] * (all > 0 ? sample.bytes[1] / all : 0)};
    return sample;
  }
  sample.requests = {*values_[read_rate], *values_[write_rate]};
  if (!in_megabytes_) return sample;

  // Two decimals of a megabyte round a small rate to 0, so the sizes of the requests tell more.
  if (values_[read_size] && values_[write_size]) {
    sample.bytes = {sample.requests[0] * *values_[read_size], sample.requests[1] * *values_[write_size]};
  } else if (const std::optional<double> size = values_[mean_size]) {
    for (std::size_t side = 0; side < 2; ++side) {
      if (sample.bytes[side] == 0) sample.bytes[side] = std::min(0.005 * megabyte, sample.requests[side] * *size);
    }
    const double rounded_sum = sample.bytes[0] + sample.bytes[1];
    for (double& bytes : sample.bytes)
      bytes *= rounded_sum > 0 ? (sample.requests[0] + sample.requests[1]) * *size / rounded_sum : 0;
  }
  return sample;
}

bool SysstatFigures::has_discards() const { return values_[discard_bytes] > 0; }

std::optional<double> SysstatFigures::cpu_load() const {
  if (!values_[cpu_idle]) return std::nullopt;
  const double resting = *values_[cpu_idle] + values_[cpu_waiting].value_or(0);
  double all = resting;
  for (const std::size_t slot : {cpu_user, cpu_nice, cpu_system, cpu_stolen}) all += values_[slot].value_or(0);
  // The columns of a faulty report add up to far less than 100.
  if (values_[cpu_user] && all < 50) return all > 0 ? 1 - resting / all : 0;
  return std::max(0.0, 100 - resting) / 100;
}

}  // namespace iowatt::monitor

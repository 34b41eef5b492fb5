#include "sim/io/stations/cpu_account.h"

#include "workloads/trace/rate_sum.h"

namespace iowatt::io {
namespace {

/// Asking the model costs as much as several requests, so a price stays while the rates are about the same.
bool about_the_same(const IoRates& one, const IoRates& other) {
  const auto near = [](double a, double b) { return std::abs(a - b) <= 0.02 * b; };
  return near(one.iops, other.iops) && near(one.mean_size(), other.mean_size()) &&
         std::abs(one.read_share - other.read_share) + std::abs(one.sequential_share - other.sequential_share) <= 0.04;
}

}  // namespace

void CpuAccount::open(SiteState* host, CpuPayer payer, DriveKind kind, Duration now) {
  const bool other_price = host != nullptr && (host != host_ || kind != kind_);
  host_ = host;
  payer_ = payer;
  kind_ = kind;
  unreported_from_ = now;
  if (host_ == nullptr) return;
  set_limit(host_->offer.each, now);
  if (other_price) price_ = work_of_request(*host_->model, priced_, kind_);
}

void CpuAccount::set_limit(double each, Duration now) {
  if (host_ == nullptr) return;
  const double most = most_cpu_for_stream(*host_, each);
  limited_ = std::isfinite(most);
  own_.set_rate(most, host_->model->mips, now);
}

void CpuAccount::price(std::span<const Request> batch, const Pacing& pacing, Duration batch_due, Duration usual_latency,
                       Duration now) {
  trace::RateSum sum;
  for (const Request& request : batch) sum.add(request);
  IoRates rates = sum.take(1_s);
  const auto count = static_cast<double>(batch.size());
  // The first request of a batch has none before it to follow.
  if (count > 1) rates.sequential_share = std::min(1.0, rates.sequential_share * count / (count - 1));
  rates.depth = pacing.depth;
  const Duration spread = batch.back().due - batch.front().due;
  rates.iops = spread > Duration() ? (count - 1) / to_seconds(spread) : HUGE_VAL;
  if (priced_requests_ > 0 && now > priced_at_ && now - batch_due > spread) {
    rates.iops = static_cast<double>(priced_requests_) / to_seconds(now - priced_at_);
  } else if (pacing.depth > 0 || spread == Duration()) {
    rates.iops = std::min(rates.iops, std::max(pacing.depth, 1U) / to_seconds(usual_latency + pacing.think + 1_us));
  }
  priced_at_ = now;
  priced_requests_ = batch.size();
  if (about_the_same(rates, priced_)) return;
  priced_ = rates;
  if (host_ != nullptr) price_ = work_of_request(*host_->model, priced_, kind_);
}

void CpuAccount::open_period(Duration now) {
  const Duration start = period * (now.value / period.value);
  report(std::max(unreported_from_, start));
  period_end_ = start + period;
}

void CpuAccount::report(Duration now) {
  if (work_ > 0) host_->cpu_uses.push_back({payer_, unreported_from_, std::min(now, period_end_), work_});
  work_ = 0;
  unreported_from_ = now;
}

}  // namespace iowatt::io

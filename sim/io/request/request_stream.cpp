// The issue and the completion of a stream's requests. request_journey.cpp has what lies between.
#include "sim/io/request/request_stream.h"

#include <cmath>
#include <utility>

#include "devices/cache/page_cache.h"

namespace iowatt::io {
namespace {

constexpr std::size_t batch_requests = 64;
constexpr std::uint32_t host_queue = 128;  // What an open loop may have waiting beyond a drive's own queue.
constexpr Bandwidth memory_copy{10e9};

}  // namespace

RequestStream::RequestStream(StreamPlan plan, IoModel& io_model, std::deque<DriveQueue>& queues)
    : IoStream(std::move(plan), io_model),
      turns_(plan_.facts.pacing.depth, plan_.start),
      histograms_(plan_.by_direction ? 3
                  : plan_.counted    ? 1
                                     : 0),
      batch_(batch_requests),
      queues_(queues),
      source_(fitted(plan_.workload->open(plan_.context), plan_.fit, plan_.facts.extent, plan_.context.volume_size)) {
  if (plan_.page_cache > Bytes()) cache_ = std::make_unique<PageCache>(plan_.page_cache);
  ended_ = !pull(plan_.start);
}

RequestStream::~RequestStream() = default;

const Histogram* RequestStream::latencies(std::optional<Op> direction) const {
  const std::size_t index = !direction ? 0 : *direction == Op::read ? 1 : 2;
  return index < histograms_.size() ? &histograms_[index] : nullptr;
}

void RequestStream::forget_latencies() {
  for (Histogram& histogram : histograms_) histogram = {};
}

std::vector<Request> RequestStream::recent() const {
  std::vector<Request> requests;
  for (std::size_t i = recent_count_ - std::min(recent_count_, recent_.size()); i < recent_count_; ++i) {
    requests.push_back(recent_[i % recent_.size()]);
  }
  return requests;
}

Duration RequestStream::earliest_end() const {
  const StreamFacts& facts = plan_.facts;
  if (!plan_.watched || finished_ != never) return never;
  const Duration length = std::min(facts.length, facts.pacing.stop);
  // A closed loop may find that its next request would be too late as soon as it has issued the one before.
  const bool by_the_clock = facts.total_bytes == Bytes() && facts.pacing.depth == 0 && length != never;
  return plan_.start + (by_the_clock ? length : Duration());
}

Duration RequestStream::oldest_start() const {
  Duration oldest = never;
  for (std::size_t i = 0; outstanding_ > 0 && i < operations_.size(); ++i) {
    if (operations_[i].next != Next::free) oldest = std::min(oldest, operations_[i].start);
  }
  return oldest;
}

Duration RequestStream::lag_at(Duration now) const {
  return now - std::min(oldest_start(), ended_ ? never : plan_.start + batch_[head_].due);
}

void RequestStream::settle(Duration now) {
  for (Connection* busy : busy_connections_) busy->settle(now);
  if (finished_ != never) return;
  Duration oldest = oldest_start();
  if (!ended_ && outstanding_ == 0)
    oldest = std::max(plan_.start + batch_[head_].due, turns_.empty() ? Duration() : turns_[oldest_turn_]);
  if (oldest >= now) return;
  tally_.waiting_s += to_seconds(now - std::max(oldest, waited_until_));
  waited_until_ = now;
}

void RequestStream::leave_layout() {
  IoStream::list_sites(former_sites_);
  plan_.layout.each_drive([this](DriveIndex drive) { former_drives_.push_back(drive); });
  ++layout_number_;
}

void RequestStream::list_sites(std::vector<Site>& sites) {
  const auto on_former_journey = [this](const Operation& operation) {
    return operation.next != Next::free && operation.layout != layout_number_ &&
           (operation.awaited > 0 || operation.next == Next::next_stage);
  };
  if (!former_sites_.empty() && std::ranges::none_of(operations_, on_former_journey)) {
    former_sites_.clear();
    former_drives_.clear();
  }
  IoStream::list_sites(sites);
  sites.insert(sites.end(), former_sites_.begin(), former_sites_.end());
}

void RequestStream::list_drives(std::vector<DriveIndex>& drives) {
  drives.insert(drives.end(), former_drives_.begin(), former_drives_.end());
  const auto add = [&](DriveIndex drive) { drives.push_back(drive); };
  plan_.layout.each_drive(add);
  for (const Layout& source : plan_.sources) source.each_drive(add);
}

void RequestStream::halt(Duration now) {
  cpu_.open(nullptr, {}, DriveKind::ssd, now);
  while (turns_.empty() && !ended_ && plan_.start + batch_[head_].due < now) {
    ++tally_.issued;
    ++head_;
    ended_ = !pull(now);
  }
  ended_ = true;
  source_.reset();
  timers_.clear();
  parked_.clear();
  for (Connection* busy : std::exchange(busy_connections_, {})) busy->clear(now);
  next_issue_ = next_in_flight_ = never;
}

void RequestStream::join(EventQueue& event_queue, std::uint32_t seat, Duration now) {
  const Layout& layout = plan_.layout;
  const bool on_one_drive = layout.plain() && plan_.sources.empty();
  const DriveSlot first = layout.targets.empty() ? DriveSlot() : io_model_.slots()[layout.targets.front().drive];
  plain_queue_ =
      on_one_drive && first.on && first.site == plan_.host ? &queues_[layout.targets.front().drive] : nullptr;
  plain_base_ = on_one_drive ? layout.targets.front().base : 0;
  if (slow_above_ != never && is_named())
    layout.each_drive([this](DriveIndex drive) { queues_[drive].remember_users(); });
  capped_ = std::isfinite(plan_.cap.iops) || std::isfinite(plan_.cap.bandwidth.value);

  SiteState& host = io_model_.state_of(plan_.host);
  const bool pays = plan_.payer && host.model != nullptr && !layout.targets.empty();
  cpu_.open(pays ? &host : nullptr, plan_.payer.value_or(CpuPayer()),
            pays ? io_model_.sheet(layout.targets.front().drive).kind : DriveKind::ssd, now);

  window_ = plan_.facts.pacing.depth;
  if (turns_.empty()) {
    window_ = host_queue;
    for (const Layout::Target& target : layout.targets) window_ += queues_[target.drive].queue_depth();
  }
  if (paused_ || (layout.empty() && !turns_.empty())) window_ = 0;
  if (!layout.empty()) {
    for (const std::uint32_t operation : std::exchange(parked_, {})) wait(operation, now, Next::dispatch);
  }
  schedule(now);
  event_queue_ = &event_queue;
  seat_ = seat;
  event_queue.set(seat, next_event());
}

inline bool RequestStream::pull(Duration now) {
  if (head_ == filled_) [[unlikely]] {
    head_ = 0;
    filled_ = static_cast<std::uint32_t>(source_->read(batch_));
    if (filled_ == 0) return false;
    if (plan_.payer) {
      const Duration usual_latency =
          plan_.layout.targets.empty() ? 1_ms : io_model_.sheet(plan_.layout.targets.front().drive).read_latency;
      cpu_.price(std::span(batch_).first(filled_), plan_.facts.pacing, plan_.start + batch_[0].due, usual_latency, now);
    }
  }
  timed_out_ = batch_[head_].due >= plan_.facts.pacing.stop;
  return !timed_out_;
}

inline void RequestStream::schedule(Duration now) {
  next_issue_ = never;
  if (!ended_) {
    if (outstanding_ >= window_) return;
    next_issue_ = std::max({plan_.start + batch_[head_].due, allowed_, now});
    if (turns_.empty()) return;
    next_issue_ = std::max(next_issue_, turns_[oldest_turn_]);
    if (next_issue_ - plan_.start < plan_.facts.pacing.stop) return;
    ended_ = timed_out_ = true;
    next_issue_ = never;
  }
  if (outstanding_ > 0 || finished_ != never) return;
  // A stream that is paced by the clock lasts its whole length, even if its last seconds are silent. A paced copy
  // lasts until its last request's time is up, so that one after another keep the pace.
  const Duration length = timed_out_ ? plan_.facts.pacing.stop : turns_.empty() ? plan_.facts.length : never;
  next_issue_ = std::max(now, plan_.start + (length == never ? Duration() : length));
  if (!plan_.sources.empty()) next_issue_ = std::max(next_issue_, allowed_);
}

void RequestStream::run(Duration now) {
  if (next_in_flight_ <= now) {
    run_in_flight(now);
  } else {
    ended_ ? void(finished_ = now) : issue(now);
    schedule(now);
  }
  event_queue_->set(seat_, next_event());
}

inline void RequestStream::issue(Duration now) {
  // The request is used where it lies, and the operation is filled a field at a time: a copy of what has just been
  // written stalls the processor.
  Request& request = batch_[head_++];
  Duration start = plan_.start + request.due;
  if (!turns_.empty()) {
    start = std::max(start, turns_[oldest_turn_]);
    if (++oldest_turn_ == turns_.size()) oldest_turn_ = 0;
  }
  if (free_operation_ == operations_.size()) operations_.push_back({.awaited = free_operation_ + 1});
  const std::uint32_t operation = free_operation_;
  Operation& whole = operations_[operation];
  free_operation_ = std::exchange(whole.awaited, 0);
  whole.start = start;
  whole.offset = request.offset;
  whole.size = request.size;
  whole.layout = layout_number_;
  whole.op = request.op;
  whole.next = Next::complete;
  whole.capped = allowed_ >= now;
  whole.issued = whole.dispatched = now;
  ++outstanding_;
  note_issue(request, start);

  if (cache_ && !plan_.layout.empty() && cache_->serves(request)) {
    ++tally_.cache_hits;
    wait(operation, now + 1_us + Bytes(request.size) / memory_copy, Next::complete);
  } else {
    if (capped_) allowed_ = now + std::max(from_seconds(1 / plan_.cap.iops), Bytes(request.size) / plan_.cap.bandwidth);
    if (const Duration turn = cpu_.is_open() ? cpu_.admit(now) : now; turn > now) {
      whole.dispatched = turn;
      wait(operation, turn, Next::dispatch);
    } else if (plain_queue_ != nullptr) {
      request.offset += plain_base_;
      submit(*plain_queue_, request, operation, now);
    } else {
      dispatch(operation, now);
    }
  }
  ended_ = !pull(now);
}

inline void RequestStream::note_issue(const Request& request, Duration start) {
  ++tally_.issued;
  std::uint64_t& run_end = run_ends_[request.op == Op::read ? 0 : 1];
  if (request.offset == run_end) {
    ++tally_.sequential;
    tally_.sequential_reads += request.op == Op::read ? 1 : 0;
  }
  run_end = request.offset + request.size;
  if (plan_.recent_requests == 0) return;
  if (recent_count_ < plan_.recent_requests) recent_.emplace_back();
  (recent_[recent_count_++ % recent_.size()] = request).due = start - plan_.start;
}

void RequestStream::drive_done(std::uint32_t operation, Duration now, DriveQueue* queue) {
  --in_drives_;
  Operation& whole = operations_[operation];
  if (queue == nullptr) whole.next = Next::dispatch;
  if (whole.next == Next::complete) {
    --whole.awaited;
    complete(operation, now, queue);
  } else {
    if (slow_above_ != never && whole.awaited == 1 && whole.next == Next::next_stage)
      note_last_sub_request(operation, queue, nullptr, now);
    sub_request_done(operation, now);
  }
  if (event_queue_ != nullptr) event_queue_->set(seat_, next_event());
}

void RequestStream::complete(std::uint32_t operation, Duration now, DriveQueue* queue) {
  const Operation& whole = operations_[operation];
  const Duration latency = now - whole.start;
  const auto nanoseconds = static_cast<double>(latency.value);
  // By table, since a branch on the kind is often guessed wrong.
  static constexpr std::array<double, 4> is_read = {1, 0, 0, 0};
  static constexpr std::array<double, 4> is_write = {0, 1, 0, 0};
  const double read = is_read[static_cast<std::size_t>(whole.op)];
  const double write = is_write[static_cast<std::size_t>(whole.op)];
  ++tally_.completed;
  tally_.reads += read;
  tally_.writes += write;
  tally_.bytes_read += read * whole.size;
  tally_.bytes_written += write * whole.size;
  tally_.latency_ns += nanoseconds;
  tally_.read_latency_ns += read * nanoseconds;
  if (latency > slow_above_) [[unlikely]] {
    tally_.over_limit += latency > plan_.latency_limit ? 1 : 0;
    note_slow(operation, queue, now);
  }
  if (!histograms_.empty()) histograms_.front().add(latency);
  if (plan_.by_direction && read + write > 0) histograms_[whole.op == Op::read ? 1 : 2].add(latency);
  release(operation, now);
}

void RequestStream::release(std::uint32_t operation, Duration now) {
  Operation& whole = operations_[operation];
  tally_.waiting_s += static_cast<double>((now - std::max(whole.start, waited_until_)).value) * 1e-9;
  waited_until_ = now;
  whole.next = Next::free;
  whole.awaited = free_operation_;
  free_operation_ = operation;
  if (!turns_.empty()) {
    const std::size_t slot = oldest_turn_ + turns_.size() - outstanding_;
    turns_[slot < turns_.size() ? slot : slot - turns_.size()] = now + plan_.facts.pacing.think;
  }
  --outstanding_;
  schedule(now);
}

}  // namespace iowatt::io

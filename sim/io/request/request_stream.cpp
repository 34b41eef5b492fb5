#include "sim/io/request/request_stream.h"

#include <cmath>
#include <utility>

namespace iowatt::io {
namespace {

using Next = Operation::Next;

}  // namespace

RequestStream::RequestStream(StreamPlan plan, ModelBase& model, RequestStations& stations)
    : StreamBase(std::move(plan), model),
      histograms_(plan_.by_direction ? 3
                  : plan_.counted    ? 1
                                     : 0),
      stations_(stations) {
  if (plan_.page_cache > Bytes()) cache_ = std::make_unique<PageCache>(plan_.page_cache);
  if (pacer_.advance()) price_batch(plan_.start);
}

const Histogram* RequestStream::latencies(std::optional<Op> direction) const {
  const std::size_t index = !direction ? 0 : *direction == Op::read ? 1 : 2;
  return index < histograms_.size() ? &histograms_[index] : nullptr;
}

void RequestStream::start_measuring() {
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
  const Operation* oldest = pacer_.outstanding() > 0 ? in_flight_.oldest() : nullptr;
  return oldest != nullptr ? oldest->start : never;
}

Duration RequestStream::lag_at(Duration now) const { return now - std::min(oldest_start(), pacer_.next_due()); }

void RequestStream::settle(Duration now) {
  stages_.settle(now);
  if (finished_ != never) return;
  const Duration oldest = pacer_.outstanding() > 0 ? oldest_start() : pacer_.next_start();
  if (oldest >= now) return;
  tally_.waiting_s += to_seconds(now - std::max(oldest, waited_until_));
  waited_until_ = now;
}

void RequestStream::explain_present(Excess& excess) {
  const Duration now = model_.now();
  attribution_.explain_present(excess, stations_.queues, stages_.sending(), limiter_.next_allowed() > now, now);
}

void RequestStream::leave_layout() {
  StreamBase::list_sites(former_sites_);
  plan_.layout.each_drive([this](DriveIndex drive) { former_drives_.push_back(drive); });
  ++layout_number_;
}

void RequestStream::list_sites(std::vector<Site>& sites) {
  const auto on_former_layout = [this](const Operation& operation) {
    return operation.next != Next::free && operation.layout != layout_number_ &&
           (operation.awaited > 0 || operation.next == Next::next_stage);
  };
  if (!former_sites_.empty() && std::ranges::none_of(in_flight_.all(), on_former_layout)) {
    former_sites_.clear();
    former_drives_.clear();
  }
  StreamBase::list_sites(sites);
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
  tally_.issued += static_cast<double>(pacer_.finish(now));
  in_flight_.cancel_timers();
  parked_.clear();
  stages_.halt(now);
}

Pacer::Window RequestStream::window() const {
  const Layout& layout = plan_.layout;
  if (paused_ || (layout.empty() && pacer_.closed())) return {};
  if (pacer_.closed()) return {plan_.facts.pacing.depth};
  if (layout.empty()) return {open_loop_backlog, failure_delay, HUGE_VAL};
  Hardware& hardware = stations_.hardware;
  Pacer::Window window{open_loop_backlog};
  Duration way;
  Site last = plan_.host;
  layout.each_drive([&](DriveIndex drive) {
    const Site site = hardware.slots()[drive].site;
    if (site != plan_.host && std::exchange(last, site) != site)
      way = std::max(way, hardware.network().route(plan_.host, site).latency);
  });
  for (const Layout::Target& target : layout.targets) {
    const DriveSheet& sheet = hardware.sheet(target.drive);
    window.queued += stations_.queues[target.drive].queue_depth();
    window.most_iops += std::max(sheet.read_iops, sheet.write_iops);
  }
  // There and back, and for a write that must read first, twice more between a store's nodes.
  window.delay = layout.latency + from_seconds(2 * layout.node_cpu_s) + way * 6;
  return window;
}

void RequestStream::join(EventQueue& event_queue, std::uint32_t seat, Duration now) {
  const Layout& layout = plan_.layout;
  Hardware& hardware = stations_.hardware;
  const bool on_one_drive = layout.plain() && plan_.sources.empty();
  const DriveSlot first = layout.targets.empty() ? DriveSlot() : hardware.slots()[layout.targets.front().drive];
  const bool local = on_one_drive && first.on && first.site == plan_.host;
  plain_queue_ = local ? &stations_.queues[layout.targets.front().drive] : nullptr;
  plain_base_ = on_one_drive ? layout.targets.front().base : 0;
  if (attribution_.enabled() && attribution_.names_neighbours())
    layout.each_drive([this](DriveIndex drive) { stations_.queues[drive].remember_users(); });
  limiter_.set_cap(plan_.cap);

  SiteState& host = hardware.site(plan_.host);
  const bool pays = plan_.payer && host.model != nullptr && !layout.targets.empty();
  cpu_.open(pays ? &host : nullptr, plan_.payer.value_or(CpuPayer()),
            pays ? hardware.sheet(layout.targets.front().drive).kind : DriveKind::ssd, now);

  pacer_.set_window(window());
  if (!layout.empty()) {
    for (const std::uint32_t operation : std::exchange(parked_, {})) in_flight_.wait(operation, now, Next::dispatch);
  }
  pacer_.schedule(now, limiter_.next_allowed());
  event_queue_ = &event_queue;
  seat_ = seat;
  event_queue.set(seat, next_event());
}

void RequestStream::price_batch(Duration now) {
  if (!plan_.payer) return;
  const std::vector<Layout::Target>& targets = plan_.layout.targets;
  const Duration usual_latency = targets.empty() ? 1_ms : stations_.hardware.sheet(targets.front().drive).read_latency;
  cpu_.price(pacer_.batch(), plan_.facts.pacing, plan_.start + pacer_.batch().front().due, usual_latency, now);
}

void RequestStream::connection_changed() {
  stages_.review_arrivals();
  if (event_queue_ != nullptr) event_queue_->set(seat_, next_event());
}

void RequestStream::run(Duration now) {
  if (in_flight_.next_timer() <= now) {
    after_wait(in_flight_.take_timer(), now);
  } else if (stages_.next_arrival() <= now) {
    sub_request_done(stages_.take_arrival(now), now);
  } else if (pacer_.ended()) {
    pacer_.finish(finished_ = now);
  } else {
    issue(now);
  }
  event_queue_->set(seat_, next_event());
}

inline void RequestStream::issue(Duration now) {
  // The request is used where it lies, and the operation is filled a field at a time: a copy of what has just been
  // written stalls the processor.
  const Duration start = pacer_.next_start();
  Request& request = pacer_.take();
  const std::uint32_t operation = in_flight_.open();
  Operation& whole = in_flight_[operation];
  whole.start = start;
  whole.offset = request.offset;
  whole.size = request.size;
  whole.layout = layout_number_;
  whole.op = request.op;
  whole.next = Next::complete;
  whole.capped = limiter_.next_allowed() >= now;
  whole.issued = whole.dispatched = now;
  note_issue(request, start);

  if (const std::optional<Duration> hit = cache_ && !plan_.layout.empty() ? cache_->serve(request) : std::nullopt) {
    ++tally_.cache_hits;
    in_flight_.wait(operation, now + *hit, Next::complete);
  } else {
    limiter_.admit(Bytes(request.size), now);
    if (const Duration turn = cpu_.is_open() ? cpu_.admit(now) : now; turn > now) {
      whole.dispatched = turn;
      in_flight_.wait(operation, turn, Next::dispatch);
    } else if (plain_queue_ != nullptr) {
      request.offset += plain_base_;
      in_flight_.submit(*plain_queue_, request, operation, now);
    } else {
      dispatch(operation, now);
    }
  }
  if (pacer_.advance()) price_batch(now);
  pacer_.schedule(now, limiter_.next_allowed());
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

void RequestStream::dispatch(std::uint32_t operation, Duration now) {
  Operation& whole = in_flight_[operation];
  whole.layout = layout_number_;
  if (plain_queue_ != nullptr) {
    whole.next = Next::complete;
    Request request{.offset = whole.offset + plain_base_, .size = whole.size, .op = whole.op};
    in_flight_.submit(*plain_queue_, request, operation, now);
  } else if (plan_.layout.empty() && pacer_.closed()) {
    whole.next = Next::dispatch;
    parked_.push_back(operation);
  } else if (stages_.begin(operation, now)) {
    complete(operation, now);
  }
}

void RequestStream::after_wait(std::uint32_t operation, Duration now) {
  switch (in_flight_[operation].next) {
    case Next::dispatch:
      return dispatch(operation, now);
    case Next::next_stage:
      if (stages_.go_on(operation, now)) complete(operation, now);
      return;
    case Next::complete:
      return complete(operation, now);
    default:
      ++tally_.failed;
      release(operation, now);
  }
}

void RequestStream::drive_done(std::uint32_t operation, Duration now, DriveQueue* queue) {
  in_flight_.note_left_drive();
  Operation& whole = in_flight_[operation];
  if (queue == nullptr) whole.next = Next::dispatch;
  if (whole.next == Next::complete) {
    --whole.awaited;
    complete(operation, now, queue);
  } else {
    if (attribution_.enabled() && whole.awaited == 1 && whole.next == Next::next_stage)
      attribution_.note_last_drive(operation, *queue, now);
    sub_request_done(operation, now);
  }
  if (event_queue_ != nullptr) event_queue_->set(seat_, next_event());
}

void RequestStream::sub_request_done(std::uint32_t operation, Duration now) {
  Operation& whole = in_flight_[operation];
  if (--whole.awaited > 0) return;
  if (finished_ != never) {
    whole.next = Next::free;
  } else if (whole.next == Next::dispatch) {
    // It has lost a sub-request, and starts again once whatever took the drive's power has had its effect.
    in_flight_.wait(operation, now, Next::dispatch);
  } else if (stages_.go_on(operation, now)) {
    complete(operation, now);
  }
}

void RequestStream::complete(std::uint32_t operation, Duration now, DriveQueue* queue) {
  const Operation& whole = in_flight_[operation];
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
    attribution_.note_slow(operation, queue, now);
  }
  if (!histograms_.empty()) histograms_.front().add(latency);
  if (plan_.by_direction && read + write > 0) histograms_[whole.op == Op::read ? 1 : 2].add(latency);
  release(operation, now);
}

void RequestStream::release(std::uint32_t operation, Duration now) {
  tally_.waiting_s += static_cast<double>((now - std::max(in_flight_[operation].start, waited_until_)).value) * 1e-9;
  waited_until_ = now;
  in_flight_.close(operation);
  pacer_.release(now);
  pacer_.schedule(now, limiter_.next_allowed());
}

}  // namespace iowatt::io

#include "sim/io/request_stream.h"

#include <cmath>

#include "sim/io/page_cache.h"

namespace iowatt {
namespace {

constexpr std::size_t batch_requests = 64;
constexpr std::uint32_t host_queue = 128;  // What an open loop may have waiting beyond a drive's own queue.
constexpr Duration failure_delay = 1_ms;
constexpr Bandwidth memory_copy{10e9};

}  // namespace

RequestStream::RequestStream(StreamPlan plan, Fabric& fabric)
    : fabric_(fabric),
      turns_(plan.facts.pacing.depth, plan.start),
      histograms_(plan.by_direction ? 3
                  : plan.counted    ? 1
                                    : 0),
      batch_(batch_requests),
      plan_(std::move(plan)),
      source_(fitted(plan_.workload->open(plan_.context), plan_.fit, plan_.facts.extent, plan_.context.volume_size)) {
  if (plan_.page_cache > Bytes()) cache_ = std::make_unique<PageCache>(plan_.page_cache);
  set_throttle(plan_.throttle);
  ended_ = !pull();
}

RequestStream::~RequestStream() = default;

bool RequestStream::behind(Duration time) const { return !ended_ && plan_.start + batch_[head_].due < time; }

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

std::vector<DriveIndex> RequestStream::drives() const {
  std::vector<DriveIndex> drives;
  for (const Layout::Target& target : plan_.layout.targets) drives.push_back(target.drive);
  if (plan_.copy_from) {
    for (const Layout::Target& target : plan_.copy_from->targets) drives.push_back(target.drive);
  }
  return drives;
}

void RequestStream::set_layout(Layout layout) {
  plan_.layout = std::move(layout);
  fabric_.changed = true;
}

void RequestStream::set_throttle(const Throttle& throttle) {
  plan_.throttle = throttle;
  throttled_ = std::isfinite(throttle.iops) || std::isfinite(throttle.bandwidth.value);
}

void RequestStream::stop(Duration now) {
  for (; turns_.empty() && behind(now); ended_ = (++head_, !pull())) ++tally_.issued;
  ended_ = true;
  finished_ = std::min(finished_, now);
  source_.reset();
}

void RequestStream::resume(Duration now) {
  const auto& targets = plan_.layout.targets;
  plain_ = targets.size() == 1 && plan_.layout.kind == Layout::Kind::mirrored && !targets.front().remote &&
           fabric_.ports[targets.front().drive].on() && !cache_ && !plan_.copy_from;
  window_ = plan_.facts.pacing.depth;
  if (turns_.empty()) {
    window_ = host_queue;
    for (const Layout::Target& target : targets) window_ += fabric_.ports[target.drive].queue_depth();
  } else if (targets.empty()) {
    window_ = 0;
  }
  schedule(now);
}

bool RequestStream::pull() {
  if (head_ == filled_) {
    head_ = 0;
    filled_ = static_cast<std::uint32_t>(source_->read(batch_));
    if (filled_ == 0) return false;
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
  // A stream that is paced by the clock lasts its whole length, even if its last seconds are silent.
  const Duration length = timed_out_ ? plan_.facts.pacing.stop : turns_.empty() ? plan_.facts.length : never;
  next_issue_ = std::max(now, plan_.start + (length == never ? Duration() : length));
}

void RequestStream::run(Duration now, Agenda& agenda) {
  if (!timers_.empty() && timers_.front().time <= now) {
    std::pop_heap(timers_.begin(), timers_.end());
    const std::uint32_t operation = timers_.back().operation;
    timers_.pop_back();
    complete(operation, now);
    return;
  }
  if (ended_) {
    finished_ = now;
  } else {
    issue(now, agenda);
  }
  schedule(now);
}

inline void RequestStream::issue(Duration now, Agenda& agenda) {
  Request request = batch_[head_++];
  ended_ = !pull();
  Duration start = plan_.start + request.due;
  if (!turns_.empty()) {
    start = std::max(start, turns_[oldest_turn_]);
    if (++oldest_turn_ == turns_.size()) oldest_turn_ = 0;
  }
  if (free_operation_ == operations_.size()) operations_.push_back({.parts = free_operation_ + 1});
  const std::uint32_t operation = free_operation_;
  free_operation_ = operations_[operation].parts;
  operations_[operation] = {.start = start, .size = request.size, .op = request.op};
  ++outstanding_;
  ++tally_.issued;

  std::uint64_t& run_end = run_ends_[request.op == Op::read ? 0 : 1];
  if (request.offset == run_end) {
    ++tally_.sequential;
    tally_.sequential_reads += request.op == Op::read ? 1 : 0;
  }
  run_end = request.offset + request.size;
  if (plan_.recent_requests > 0) {
    if (recent_count_ < plan_.recent_requests) recent_.emplace_back();
    request.due = start - plan_.start;
    recent_[recent_count_++ % recent_.size()] = request;
  }

  if (cache_ && !plan_.layout.targets.empty() && cache_->serves(request)) {
    ++tally_.cache_hits;
    finish_at(operation, now + 1_us + Bytes(request.size) / memory_copy);
    return;
  }
  if (throttled_) {
    allowed_ = now + std::max(from_seconds(1 / plan_.throttle.iops), Bytes(request.size) / plan_.throttle.bandwidth);
  }
  if (plain_) {
    send(plan_.layout.targets.front(), request, operation, now, agenda);
    return;
  }
  route(plan_.layout, request, operation, now, agenda);
  if (plan_.copy_from) {
    request.op = Op::read;
    route(*plan_.copy_from, request, operation, now, agenda);
  }
  if (operations_[operation].parts == 0) finish_at(operation, now + failure_delay);
}

void RequestStream::route(const Layout& layout, const Request& request, std::uint32_t operation, Duration now,
                          Agenda& agenda) {
  if (layout.kind == Layout::Kind::mirrored) {
    bool sent = false;
    for (const Layout::Target& target : layout.targets) {
      if (!sent || request.op != Op::read) sent = send(target, request, operation, now, agenda) || sent;
    }
    operations_[operation].failed |= !sent;
    return;
  }
  Request piece = request;
  std::uint64_t left = request.size;
  do {
    piece.size = static_cast<std::uint32_t>(std::min(left, layout.chunk - piece.offset % layout.chunk));
    route_chunk(layout, piece, operation, now, agenda);
    piece.offset += piece.size;
    left -= piece.size;
  } while (left > 0);
  // A store is reached once, and makes its replicas over a network of its own.
  operations_[operation].remote_bytes = request.op == Op::trim ? 0 : request.size;
}

void RequestStream::route_chunk(const Layout& layout, Request piece, std::uint32_t operation, Duration now,
                                Agenda& agenda) {
  const std::uint64_t chunk = piece.offset / layout.chunk;
  const std::uint64_t within = piece.offset % layout.chunk;
  bool sent = false;
  if (layout.kind == Layout::Kind::striped) {
    piece.offset = chunk / layout.targets.size() * layout.chunk + within;
    sent = send(layout.targets[chunk % layout.targets.size()], piece, operation, now, agenda);
  } else {
    const std::size_t nodes = layout.targets.size() / layout.targets_per_node;
    const std::uint64_t hash = Random::mix(layout.salt + chunk);
    for (std::uint32_t replica = 0; replica < layout.replicas && !(sent && piece.op == Op::read); ++replica) {
      const std::uint64_t spot = Random::mix(hash + replica + 1);
      const std::size_t target =
          (hash % nodes + replica) % nodes * layout.targets_per_node + spot % layout.targets_per_node;
      piece.offset = (spot >> 20) % layout.chunks_per_target * layout.chunk + within;
      sent = send(layout.targets[target], piece, operation, now, agenda) || sent;
    }
  }
  operations_[operation].failed |= !sent;
}

inline bool RequestStream::send(const Layout::Target& target, Request part, std::uint32_t operation, Duration now,
                                Agenda& agenda) {
  Port& port = fabric_.ports[target.drive];
  if (!port.on()) return false;
  Operation& whole = operations_[operation];
  ++whole.parts;
  if (target.remote) {
    whole.remote = true;
    whole.remote_bytes += part.op == Op::trim ? 0 : part.size;
  }
  part.offset += target.base;
  port.submit(part, {this, operation}, now, virtual_time_, (1 + part.size / 131072.0) / plan_.weight);
  agenda.set(port.seat, port.next_event());
  return true;
}

void RequestStream::part_done(std::uint32_t operation, Duration now, bool failed) {
  Operation& whole = operations_[operation];
  whole.failed |= failed;
  if (--whole.parts > 0) return;
  if (!whole.remote || whole.failed) {
    complete(operation, now);
    return;
  }
  tally_.network_bytes += whole.remote_bytes;
  pipe_free_ = std::max(pipe_free_, now) + Bytes(whole.remote_bytes) / plan_.throttle.network;
  finish_at(operation, pipe_free_ + plan_.layout.round_trip);
}

void RequestStream::finish_at(std::uint32_t operation, Duration time) {
  timers_.push_back({time, operation});
  std::push_heap(timers_.begin(), timers_.end());
}

inline void RequestStream::complete(std::uint32_t operation, Duration now) {
  Operation& whole = operations_[operation];
  if (whole.failed) {
    ++tally_.failed;
  } else {
    const Duration latency = now - whole.start;
    const auto nanoseconds = static_cast<double>(latency.value);
    const double read = whole.op == Op::read ? 1 : 0;
    const double write = whole.op == Op::write ? 1 : 0;
    ++tally_.completed;
    tally_.reads += read;
    tally_.writes += write;
    tally_.bytes_read += read * whole.size;
    tally_.bytes_written += write * whole.size;
    tally_.latency_ns += nanoseconds;
    tally_.read_latency_ns += read * nanoseconds;
    tally_.over_limit += latency > plan_.latency_limit ? 1 : 0;
    if (!histograms_.empty()) histograms_.front().add(latency);
    if (plan_.by_direction && read + write > 0) histograms_[whole.op == Op::read ? 1 : 2].add(latency);
  }
  whole.parts = free_operation_;
  free_operation_ = operation;
  if (!turns_.empty()) {
    const std::size_t slot = oldest_turn_ + turns_.size() - outstanding_;
    turns_[slot < turns_.size() ? slot : slot - turns_.size()] = now + plan_.facts.pacing.think;
  }
  --outstanding_;
  schedule(now);
}

}  // namespace iowatt

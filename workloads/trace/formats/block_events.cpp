#include "workloads/trace/formats/block_events.h"

#include <fmt/core.h>
#include <unistd.h>

#include <queue>

#include "core/limits.h"
#include "workloads/trace/spool_file.h"

namespace iowatt::trace {

BlockEvents::BlockEvents(const std::string& action) : actions_(action.empty() ? "DQIC" : action) {}

void BlockEvents::start_run() {
  write_block();
  runs_.emplace_back();
}

bool BlockEvents::add(const BlockEvent& event) {
  if (event.action != 'R') {
    const std::size_t rank = actions_.find(event.action);
    if (rank == std::string::npos) return false;
    std::size_t& best = best_.try_emplace(event.device, rank).first->second;
    if (best_.size() > limits::trace_volumes)
      throw InputError(fmt::format("the file is over the limit of {} volumes", limits::trace_volumes));
    if (rank > (best = std::min(best, rank))) return false;
  }
  waiting_.push_back(event);
  if (waiting_.size() == 1024) write_block();
  return true;
}

void BlockEvents::write_block() {
  if (waiting_.empty()) return;
  if (!file_) file_ = std::make_shared<SpoolFile>();
  const std::size_t bytes = waiting_.size() * sizeof(BlockEvent);
  const auto [position, count] = runs_.back().blocks.emplace_back(file_->reserve(bytes), waiting_.size());
  file_->transfer(pwrite, reinterpret_cast<const char*>(waiting_.data()), bytes, position);
  waiting_.clear();
}

const BlockEvent* BlockEvents::peek(Run& run) const {
  if (run.next == run.loaded.size()) {
    if (run.next_block == run.blocks.size()) return nullptr;
    const auto [position, count] = run.blocks[run.next_block++];
    run.loaded.resize(count);
    file_->transfer(pread, reinterpret_cast<char*>(run.loaded.data()), count * sizeof(BlockEvent), position);
    run.next = 0;
  }
  return &run.loaded[run.next];
}

void BlockEvents::take(const BlockEvent& event, TraceScan& scan) {
  const auto best = best_.find(event.device);
  const char action = best == best_.end() ? 'R' : actions_[best->second];
  // A driver that is busy hands a request back, and it is inserted and dispatched again.
  const std::tuple request_key(event.device, event.offset, event.op);
  if (event.action == 'R' && (action == 'D' || action == 'I') && requeued_.size() < limits::held_rows)
    requeued_.insert(request_key);
  if (event.action != action || event.action == 'R') return scan.count_other(other_block_events);
  if (requeued_.erase(request_key) > 0) return scan.count_other("requests that were dispatched again");

  const auto [tag, is_new] = tags_.try_emplace(event.device);
  if (is_new) tag->second = scan.volume(fmt::format("{}:{}", event.device >> 20, event.device & 0xfffff));
  if (event.flush_first) scan.add(event.time, {.tag = tag->second, .op = Op::flush});
  scan.add(event.time, {{}, event.offset, event.size, tag->second, event.op});
}

void BlockEvents::play(const std::string& file, TraceScan& scan) {
  write_block();
  using Head = std::tuple<std::uint64_t, std::int64_t, std::size_t>;
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
  const auto enter = [&](std::size_t run) {
    if (const BlockEvent* event = peek(runs_[run])) heads.emplace(event->time.whole, event->time.nanoseconds, run);
  };
  for (std::size_t run = 0; run < runs_.size(); ++run) enter(run);
  while (!heads.empty() && scan.release()) {
    const std::size_t run = std::get<2>(heads.top());
    heads.pop();
    const BlockEvent event = runs_[run].loaded[runs_[run].next++];
    enter(run);
    try {
      take(event, scan);
    } catch (const InputError& error) {
      scan.bad_row({file, event.line}, error.what());
    }
  }
}

}  // namespace iowatt::trace

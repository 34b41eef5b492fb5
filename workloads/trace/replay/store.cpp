#include "workloads/trace/replay/store.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>
#include <map>

namespace iowatt::trace {
namespace {

/// Buffers of all the volumes of a file together.
constexpr std::size_t spool_buffer_rows = 1 << 20;

class StoringVisitor : public TraceVisitor {
public:
  StoringVisitor(const TraceSelection& wanted, StoredTrace& trace)
      : wanted_(wanted), trace_(trace), first_(trace.size()) {}

  bool requests(const TracePart& part, std::span<const Request> batch) override {
    add_volumes(part);
    const std::size_t buffer_rows = std::clamp<std::size_t>(spool_buffer_rows / part.volumes.size(), 16, 8192);
    const Duration from = wanted_.from;
    const Duration to = wanted_.to.value_or(never);
    StoredVolume* const volumes = trace_.data() + first_;
    for (const Request& request : batch) {
      StoredVolume& volume = volumes[request.tag];
      volume.extent.value = std::max(volume.extent.value, request.offset + request.size);
      if (kept_[request.tag] != 0 && request.due >= from && request.due < to) volume.requests.add(request, buffer_rows);
    }
    count_ += static_cast<std::int64_t>(batch.size());
    last_ = batch.back().due;
    return last_ < to;
  }

  void intervals(const TracePart& part, std::vector<VolumeRates> volumes) override {
    add_volumes(part);
    for (std::size_t i = 0; i < volumes.size(); ++i) {
      StoredVolume& volume = trace_[first_ + i];
      volume.period = volumes[i].rows.back().end;
      volume.intervals = std::move(volumes[i].rows);
      volume.repeats = volumes[i].repeats;
    }
  }

  void end(const TracePart& part) override {
    const std::span<StoredVolume> volumes = std::span(trace_).subspan(first_);
    for (StoredVolume& volume : volumes) {
      volume.requests.close();
      volume.timed = part.timed;
      if (count_ > 0) volume.period = last_.value == 0 ? 1_s : last_ + std::max(1_ns, last_ / (count_ - 1));
    }
    std::ranges::sort(volumes, in_natural_order, &StoredVolume::name);
    first_ = trace_.size();
    kept_.clear();
    count_ = 0;
  }

private:
  void add_volumes(const TracePart& part) {
    for (std::size_t i = kept_.size(); i < part.volumes.size(); ++i) {
      trace_.push_back({part.volumes[i], part.file});
      kept_.push_back(wanted_.takes(part.volumes[i]) ? 1 : 0);
    }
  }

  const TraceSelection& wanted_;
  StoredTrace& trace_;
  std::size_t first_;  ///< The first volume of this part.
  std::vector<char> kept_;
  std::int64_t count_ = 0;
  Duration last_;
};

/// The same for every path to the same files, until one of them changes. Empty when one can be read only once.
std::string identity_of_files(const std::vector<std::string>& files) {
  std::string identity;
  for (const std::string& file : files) {
    struct stat status {};
    if (file == "-" || stat(file.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "";
    identity += fmt::format("{}:{}:{}:{}.{} ", status.st_dev, status.st_ino, status.st_size, status.st_mtim.tv_sec,
                            status.st_mtim.tv_nsec);
  }
  return identity;
}

}  // namespace

bool in_natural_order(const std::string& a, const std::string& b) { return strverscmp(a.c_str(), b.c_str()) < 0; }

std::shared_ptr<TraceStore> TraceStore::of(const TraceSpec& spec) {
  static std::mutex mutex;
  static std::multimap<std::string, std::weak_ptr<TraceStore>> stores;
  static std::vector<std::shared_ptr<TraceStore>> piped;
  const std::scoped_lock lock(mutex);

  const std::string identity = identity_of_files(spec.files);
  std::shared_ptr<TraceStore> store;
  for (auto [entry, end] = stores.equal_range(identity); entry != end && !store;) {
    const std::shared_ptr<TraceStore> known = entry->second.lock();
    entry = known ? std::next(entry) : stores.erase(entry);
    if (known && known->options_ == spec.read && (!identity.empty() || known->files_ == spec.files)) store = known;
  }
  if (!store) {
    store = std::make_shared<TraceStore>(spec.files, spec.read);
    stores.emplace(identity, store);
    if (identity.empty()) piped.push_back(store);
  }
  store->announce(identity.empty() ? TraceSelection{} : spec.selection);
  return store;
}

void TraceStore::announce(const TraceSelection& selection) {
  const std::scoped_lock lock(mutex_);
  TraceSelection both = wanted_.value_or(selection);
  if (selection.volumes.empty()) both.volumes.clear();
  for (const std::string& volume : selection.volumes) {
    if (!both.volumes.empty() && std::ranges::count(both.volumes, volume) == 0) both.volumes.push_back(volume);
  }
  both.from = std::min(both.from, selection.from);
  both.to = both.to && selection.to ? std::max(both.to, selection.to) : std::nullopt;
  const bool missed =
      trace_ && (both.volumes != wanted_->volumes || both.from != wanted_->from || both.to != wanted_->to);
  wanted_ = missed ? TraceSelection{} : both;
  if (missed) trace_.reset();
}

std::shared_ptr<const StoredTrace> TraceStore::get() {
  const std::scoped_lock lock(mutex_);
  if (trace_) return trace_;
  auto trace = std::make_shared<StoredTrace>();
  StoringVisitor visitor(*wanted_, *trace);
  scan_trace(files_, options_, visitor);
  return trace_ = trace;
}

}  // namespace iowatt::trace

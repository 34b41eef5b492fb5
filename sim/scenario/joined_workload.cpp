#include "sim/scenario/joined_workload.h"

#include <fmt/core.h>

#include <unordered_map>

#include "core/strings.h"
#include "sim/scenario/shared_inputs.h"

namespace iowatt::scenario {
namespace {

class JoinedWorkload final : public Workload {
public:
  JoinedWorkload(std::shared_ptr<const Workload> trace, std::vector<std::optional<std::size_t>> streams)
      : trace_(std::move(trace)), streams_(std::move(streams)) {}

  std::size_t instances() const override { return streams_.size(); }
  std::vector<std::string> files() const override { return trace_->files(); }
  StreamFacts facts(const StreamContext& context) const override { return source(context).facts(within(context)); }
  std::unique_ptr<RequestSource> open(const StreamContext& context) const override {
    return source(context).open(within(context));
  }
  std::unique_ptr<RateSource> open_rates(const StreamContext& context) const override {
    return source(context).open_rates(within(context));
  }

private:
  const Workload& source(const StreamContext& context) const {
    return streams_[context.instance % streams_.size()] ? *trace_ : *silence_;
  }
  StreamContext within(StreamContext context) const {
    context.instance = streams_[context.instance % streams_.size()].value_or(0);
    return context;
  }

  std::shared_ptr<const Workload> trace_;
  std::shared_ptr<const Workload> silence_ = shared_workload(parse_yaml("{rate: 0, runtime: 1ns}", "built in"));
  std::vector<std::optional<std::size_t>> streams_;
};

}  // namespace

std::shared_ptr<const Workload> joined_by_id(std::shared_ptr<const Workload> trace, std::span<const std::string> ids) {
  if (ids.empty() || trace->files().empty() || (trace->instances() == 1 && trace->name(0) == "0")) return trace;
  std::unordered_map<std::string_view, std::size_t> guest_of;
  for (std::size_t i = 0; i < ids.size(); ++i) guest_of[ids[i]] = i;
  std::vector<std::optional<std::size_t>> streams(ids.size());
  std::size_t matched = 0;
  for (std::size_t i = 0; i < trace->instances(); ++i) {
    const std::string name = trace->name(i);
    auto guest = guest_of.find(name);
    if (guest == guest_of.end()) guest = guest_of.find(std::string_view(name).substr(0, name.rfind('/')));
    if (guest == guest_of.end()) continue;
    if (streams[guest->second]) {
      throw InputError(
          fmt::format("the trace has several volumes of {}: choose one, as in volume: '*/sda'", quoted(guest->first)));
    }
    streams[guest->second] = i;
    ++matched;
  }
  if (matched == 0) return trace;
  if (matched < std::max(ids.size(), trace->instances())) {
    warn(fmt::format("{}: {} of its {} volumes are named for one of the {} guests; the other guests do no I/O",
                     printable(trace->files().front()), matched, trace->instances(), ids.size()));
  }
  return std::make_shared<JoinedWorkload>(std::move(trace), std::move(streams));
}

}  // namespace iowatt::scenario

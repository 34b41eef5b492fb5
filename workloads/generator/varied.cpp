#include "workloads/generator/varied.h"

#include <fmt/core.h>

#include <cmath>

#include "core/strings.h"
#include "workloads/generator/generator.h"

namespace iowatt::generator {
namespace {

/// "LOW..HIGH" with an optional unit after each, as a whole number at `place`, from 0 to 1: on a log scale unless LOW
/// is 0.
std::string point_in_range(const Node& range, std::size_t dots, double place) {
  const std::string low_text(trim(std::string_view(range.text).substr(0, dots)));
  const std::string high_text(trim(std::string_view(range.text).substr(dots + 2)));
  const auto digits = [](const std::string& text) {
    return std::min(text.find_first_not_of("0123456789"), text.size());
  };
  const std::string unit = high_text.substr(digits(high_text));
  if (digits(low_text) == 0 || digits(high_text) == 0 || low_text.substr(digits(low_text)) != unit ||
      unit.starts_with('.')) {
    range.fail(fmt::format("{} is not a range of whole numbers in one unit, such as 100..5000 or 50ms..400ms",
                           quoted(range.text)));
  }
  const double low = located(range.where, [&] { return parse_number(low_text.substr(0, digits(low_text))); });
  const double high = located(range.where, [&] { return parse_number(high_text.substr(0, digits(high_text))); });
  if (low > high) range.fail(fmt::format("the range {} runs backwards", quoted(range.text)));
  return fmt::format("{:.0f}{}", low > 0 ? low * std::pow(high / low, place) : high * place, unit);
}

/// Sets in `job` the words that `choice` stands for. `draw` gives a number from 0 to 1 for each decision.
void settle_choice(const std::string& key, const Node& choice, const std::function<double()>& draw, Node& job) {
  if (choice.is_list()) {
    if (choice.items.empty()) choice.fail(fmt::format("{} has nothing to choose from", quoted(key)));
    const auto index = static_cast<std::size_t>(draw() * static_cast<double>(choice.items.size()));
    settle_choice(key, choice.items[std::min(index, choice.items.size() - 1)], draw, job);
  } else if (choice.is_map()) {
    for (const Node& item : choice.items) settle_choice(item.key, item, draw, job);
  } else {
    Node& word = job.set(key, choice);
    if (const std::size_t dots = choice.text.find(".."); dots != std::string::npos)
      word.text = point_in_range(choice, dots, draw());
  }
}

std::size_t longest_choice(const Node& node) {
  std::size_t longest = node.is_list() ? node.items.size() : 1;
  for (const Node& item : node.items) longest = std::max(longest, longest_choice(item));
  return longest;
}

class VariedGenerator final : public Workload {
public:
  explicit VariedGenerator(const Node& io) : fixed_(io.without("vary")), choices_(io.find("vary")->without("seed")) {
    if (!choices_.is_map()) choices_.fail("'vary' needs a map, such as {rate: 100..5000, bs: [4k, 64k]}");
    if (const Node* seed = io.find("vary")->find("seed")) random_ = Random(Value<std::uint64_t>::read(*seed));
    // These draws reach each item of each outer list, and both ends of the ranges.
    const std::size_t steps = longest_choice(choices_) + 1;
    for (std::size_t i = 0; i <= steps; ++i)
      job_from([&] { return static_cast<double>(i) / static_cast<double>(steps); });
  }

  std::size_t instances() const override { return 1; }
  StreamFacts facts(const StreamContext& context) const override { return of(context)->facts(context); }
  std::unique_ptr<RequestSource> open(const StreamContext& context) const override {
    return of(context)->open(context);
  }
  std::unique_ptr<RateSource> open_rates(const StreamContext& context) const override {
    return of(context)->open_rates(context);
  }
  std::unique_ptr<RequestSource> open_steady(const StreamContext& context, const IoRates& rates) const override {
    return of(context)->open_steady(context, rates);
  }
  std::size_t kind_of(const StreamContext& context) const override { return context.instance; }
  std::vector<std::string> files() const override { return {}; }

private:
  Job job_from(const std::function<double()>& draw) const {
    Node words = fixed_;
    settle_choice("vary", choices_, draw, words);
    return read_job(words);
  }

  std::shared_ptr<const Workload> of(const StreamContext& context) const {
    Random random = random_.fork(context.instance);
    return make_generator(job_from([&] { return random.uniform(); }));
  }

  Node fixed_;
  Node choices_;
  Random random_{1};
};

}  // namespace

std::shared_ptr<const Workload> make_varied_generator(const Node& io) { return std::make_shared<VariedGenerator>(io); }

}  // namespace iowatt::generator

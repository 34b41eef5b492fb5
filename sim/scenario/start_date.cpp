#include "sim/scenario/start_date.h"

#include <algorithm>
#include <span>

#include "core/params.h"
#include "core/text/time_zone.h"

namespace iowatt::scenario {
namespace {

void give_date(Node& input, const Node& date) {
  if (input.find("start_date") == nullptr) input.set("start_date", date);
}

void date_traces_within(Node& node, const Node& date) {
  if (node.is_map() && node.find("trace") != nullptr) return give_date(node, date);
  for (Node& item : node.items) date_traces_within(item, date);
}

void date_guests(Node& group, Duration start_date, const Location& where) {
  const Node* start = group.find("start");
  const Duration delay = start != nullptr ? Value<Duration>::read(*start) : Duration();
  const Node date = Node::scalar(date_text(std::min(never, start_date + delay)), where);
  Node* arrivals = group.find("arrivals");
  if (arrivals == nullptr) return group.find("every") == nullptr ? date_traces_within(group, date) : void();
  if (arrivals->is_scalar()) {
    Node map{.kind = Node::Kind::map, .key = arrivals->key, .where = arrivals->where, .folder = arrivals->folder};
    map.set("table", *arrivals);
    *arrivals = std::move(map);
  }
  if (arrivals->is_map()) give_date(*arrivals, date);
  if (Node* cpu = group.find("cpu"); cpu != nullptr && cpu->is_map() && cpu->find("id_column") != nullptr)
    give_date(*cpu, date);
}

}  // namespace

Node with_start_dates(Node scenario) {
  const Node* given = scenario.find("start_date");
  if (given == nullptr) return scenario;
  const Location where = given->where;
  const std::optional<Duration> date = located(where, [&] { return parse_start_date(given->as_text()); });
  if (!date) return scenario;
  if (Node* facility = scenario.find("facility")) date_traces_within(*facility, Node::scalar(date_text(*date), where));
  if (Node* guests = scenario.find("guests")) {
    for (Node& group : guests->is_list() ? std::span(guests->items) : std::span(guests, 1)) {
      if (group.is_map()) date_guests(group, *date, where);
    }
  }
  return scenario;
}

}  // namespace iowatt::scenario

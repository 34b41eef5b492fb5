#include "sim/engine/state/journal.h"

#include <fmt/core.h>

namespace iowatt::engine {

void Journal::add(Event event) {
  if (!sink_) return;
  if (!keeps(event.kind)) {
    if (left_out_++ > 0) return;
    const std::string reason =
        fmt::format("the table is full at {} rows: only up to {} troubles follow", most_events, most_later_troubles);
    return sink_(view_.now, {.kind = Event::Kind::left_out, .reason = reason});
  }
  ++kept_;
  std::size_t length = std::min(event.reason.size(), longest_reason);
  // A character of UTF-8 is not cut in two.
  while (length > 0 && length < event.reason.size() && (event.reason[length] & 0xc0) == 0x80) --length;
  event.reason = event.reason.substr(0, length);
  sink_(view_.now, event);
}

void Journal::add(Event::Kind kind, const Guest& guest, const Placement& place, std::string_view reason) {
  std::string devices;
  for (std::size_t i = 0; keeps(kind) && i < place.devices.size(); ++i) {
    if (i > 0) devices += Event::device_separator;
    if (place.devices[i] < view_.devices.size()) devices += view_.devices[place.devices[i]].name;
  }
  add({kind, guest.name, place.host < view_.hosts.size() ? view_.hosts[place.host].name : std::string_view(), devices,
       reason});
  if (kind != Event::Kind::placement && kind != Event::Kind::migration) return;
  for (const std::optional<DeviceId>& mirror : place.mirrors) {
    if (!mirror) continue;
    const Device& device = view_.devices[*mirror];
    add({Event::Kind::mirror, guest.name, view_.hosts[*device.host].name, device.name});
  }
}

std::string both_reasons(std::string_view of_engine, std::string_view of_policy) {
  return of_policy.empty() ? std::string(of_engine) : fmt::format("{}; the policy said: {}", of_engine, of_policy);
}

}  // namespace iowatt::engine

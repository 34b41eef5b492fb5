#include "workloads/fio/option_names.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt::fio {

bool fio_list_holds(std::string_view list, const std::string& name) {
  const std::vector<std::string> words = split(list, ' ');
  return std::ranges::any_of(words, [&](const std::string& word) { return word == name || word == name + "!"; });
}

bool is_synchronous_engine(std::string_view name) {
  return fio_list_holds("sync psync vsync pvsync pvsync2 mmap splice", to_lower(name));
}

std::string as_fio_means_it(const std::string& option, const std::string& value) {
  constexpr std::string_view sizes =
      "bs blocksize bsrange blocksize_range bssplit blockalign ba size filesize io_size io_limit offset "
      "offset_increment rate rate_iops rw readwrite";
  if (!fio_list_holds(sizes, option)) return value;
  std::string text = to_lower(value);
  for (std::size_t at = 2; (at = text.find('i', at)) != std::string::npos; ++at) {
    const std::size_t power = std::string_view("kmgtp").find(text[at - 1]);
    if (power == std::string_view::npos || text[at - 2] < '0' || text[at - 2] > '9') continue;
    text.replace(at - 1, text.compare(at, 2, "ib") == 0 ? 3 : 2, 3 * (power + 1), '0');
  }
  if (text == to_lower(value)) return value;
  warn(fmt::format("fio takes {}={} for {}, and so does iowatt in fio's files", option, printable(value),
                   printable(text)));
  return text;
}

}  // namespace iowatt::fio

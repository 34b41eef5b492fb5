#include "workloads/monitor/json_walk.h"

#include <fmt/core.h>

#include <algorithm>
#include <istream>
#include <nlohmann/json.hpp>

#include "core/limits.h"

namespace iowatt::monitor {
namespace {

/// Feeds the text to the parser, and turns the parser's events into paths.
class JsonWalk : public std::streambuf, public nlohmann::json::json_sax_t {
public:
  JsonWalk(LineReader& lines, JsonVisitor& visitor) : lines_(lines), visitor_(visitor) {}

  bool walk() {
    std::istream stream(this);
    try {
      while (find_object()) {
        if (nlohmann::json::sax_parse(stream, this, nlohmann::json::input_format_t::json, false)) continue;
        if (ended_) return false;
        throw InputError("this is not valid JSON");
      }
    } catch (const InputError& error) {
      if (error.has_location()) throw;
      throw InputError({lines_.name(), 1 + lines_before_ + lines_until(gptr())}, error.what());
    }
    return true;
  }

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool number_integer(number_integer_t value) override { return visit(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return visit(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override { return visit(text); }
  bool string(string_t& text) override { return visit(text); }
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(string_t& name) override {
    path_.back() = name;
    return true;
  }
  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    return false;
  }

private:
  int_type underflow() override {
    if ((bytes_since_value_ += piece_.size()) > 2 * limits::line_bytes)
      throw InputError(fmt::format("a value is over the limit of {} bytes", limits::line_bytes));
    lines_before_ += lines_until(egptr());
    piece_ = lines_.next_piece();
    setg(piece_.data(), piece_.data(), piece_.data() + piece_.size());
    ended_ = piece_.empty();
    return ended_ ? traits_type::eof() : traits_type::to_int_type(piece_.front());
  }

  std::uint64_t lines_until(char* end) const { return static_cast<std::uint64_t>(std::count(eback(), end, '\n')); }

  /// Notes may stand before an object, but not the rest of one whose start is lost.
  bool find_object() {
    for (int_type next = sgetc(); next != traits_type::eof(); next = snextc()) {
      if (next == '{') return true;
      if (next == '}') throw InputError("this is not valid JSON");
    }
    return false;
  }

  bool visit(std::string_view text) {
    bytes_since_value_ = 0;
    visitor_.value(path_, text);
    return true;
  }

  bool open() {
    if (path_.size() == limits::yaml_depth)
      throw InputError(fmt::format("nesting is over the limit of {}", limits::yaml_depth));
    path_.emplace_back();
    return true;
  }

  bool close() {
    path_.pop_back();
    visitor_.close(path_);
    return true;
  }

  LineReader& lines_;
  JsonVisitor& visitor_;
  std::string piece_;
  std::vector<std::string> path_;
  std::uint64_t lines_before_ = 0;
  std::size_t bytes_since_value_ = 0;
  bool ended_ = false;
};

}  // namespace

bool walk_json(LineReader& lines, JsonVisitor& visitor) { return JsonWalk(lines, visitor).walk(); }

}  // namespace iowatt::monitor

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace iowatt {

/// What may separate fields, the least likely to be there by chance first. A space stands for any run of blanks.
inline constexpr std::string_view field_separators = ";\t|, ";

/// Cuts a line into `fields`, trimmed and unquoted. False when it ends inside quotes.
bool split_fields(std::string_view line, char separator, std::vector<std::string>& fields);

/// The line with a letter in place of each separator that stands within quotes, for finding out which one it uses.
std::string without_quoted_separators(std::string_view line);

/// A field for a CSV file that we write: quoted where needed, and never a spreadsheet's formula.
std::string csv_field(std::string_view text);

/// A column's name in lower case, without spaces or punctuation: "Disk Number" and "disk_number" are one.
std::string column_key(std::string_view name);

enum class DecimalMark { unknown, point, comma };

/// The mark that a number proves its file to use: "0,5" and "1.25" do, "1,234" and "7" do not.
DecimalMark decimal_mark_of(std::string_view text);

/// A number as people write it, in C's form: "1 234,5" gives "1234.5". Nothing when it is not a number. Throws an
/// InputError when it could be a decimal or thousands ("1,234") and `mark` does not tell.
std::optional<std::string> plain_decimal(std::string_view text, DecimalMark mark);

/// The same as a finite double.
std::optional<double> parse_decimal(std::string_view text, DecimalMark mark = DecimalMark::point);

/// Whether it is a number, whichever the mark.
bool looks_numeric(std::string_view text);

/// Nanoseconds since 1970 of a date that starts with its year, with an optional time and zone (UTC without one).
std::optional<std::int64_t> parse_date(std::string_view text);

struct WrittenDate {
  std::int64_t nanoseconds = 0;
  bool has_zone = false;
};
std::optional<WrittenDate> parse_date_and_zone(std::string_view text);

/// Nanoseconds in the unit that ends a column's name ("time_ms", "Time [s]", "hour"); nothing when it names none.
std::optional<std::int64_t> time_unit_of(std::string_view name);

}  // namespace iowatt

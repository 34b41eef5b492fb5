#include <doctest/doctest.h>

#include "core/limits.h"
#include "core/strings.h"
#include "core/text/fields.h"
#include "core/text/line_reader.h"
#include "core/text/table.h"
#include "tests/support/scratch.h"

namespace iowatt {
namespace {

using Texts = std::vector<std::string>;

Texts lines_of(const std::string& text) {
  MemorySource bytes(text);
  LineReader reader("file", bytes);
  Texts lines;
  for (std::string_view line; reader.next(line);) lines.emplace_back(line);
  return lines;
}

Table table_of(const std::string& text) {
  MemorySource bytes(text);
  LineReader reader("t.csv", bytes);
  return read_table(reader);
}

std::string as_utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

TEST_CASE("lines are the same however the text was saved") {
  for (const std::string& text :
       Texts{"ab\nc\n", "ab\nc", "ab\r\nc\r\n", "ab\rc\r", "\357\273\277ab\nc\n", "ab\nc\n\x1a",
             "\xff\xfe" + as_utf16("ab\r\nc", false), "\xfe\xff" + as_utf16("ab\nc", true), as_utf16("ab\nc", false)}) {
    CHECK(lines_of(text) == Texts{"ab", "c"});
  }
}

TEST_CASE("lines that cross the reader's blocks come out whole") {
  Texts lines;
  for (std::size_t i = 0; i < 3000; ++i) lines.push_back(std::string(i % 400, 'x') + std::to_string(i));
  CHECK(lines_of(join(lines, "\r\n")) == lines);
  CHECK(lines_of(as_utf16(join(lines, "\n"), false)) == lines);
}

TEST_CASE("an endless line, binary data and half a character are refused") {
  const auto error_of = [](const std::string& text) { return test::input_error([&] { lines_of(text); }); };
  CHECK(error_of("a\n" + std::string(3 * limits::line_bytes, 'x')).starts_with("file:2: the line is over the limit"));
  CHECK(error_of(std::string("\x7f"
                             "ELF\0\0\1",
                             7))
            .c_str() == doctest::Contains("binary"));
  CHECK(error_of("\xff\xfe" + as_utf16("ab", false) + "c").c_str() == doctest::Contains("truncated"));
}

TEST_CASE("a table is the same however it was saved") {
  for (const char* text :
       {"name,load\na b,1.5\nc,20\n", "name;load\r\na b;1,5\r\nc;20\r\n", "name,\tload\na b,\t1.5\nc,\t20",
        "name\tload\na b\t1.5\nc\t20", "\"name\",\"load\"\n\"a b\",\"1.5\"\n\"c\",\"20\"\n",
        "Loads of March\n\n# a note\nName , LOAD,\n a b , 1.5,\n,,\nc,2e1,\n"}) {
    CAPTURE(text);
    const Table table = table_of(text);
    REQUIRE(table.rows.size() == 2);
    CHECK(table.rows[0].cells[table.column("name")] == "a b");
    CHECK(table.number(table.rows[0], table.column("load")) == 1.5);
    CHECK(table.number(table.rows[1], table.column("load")) == 20);
  }
}

TEST_CASE("a bad cell is named by file, line and column") {
  const Table table = table_of("a,b\n1,2\n\n3,x\n");
  CHECK(test::input_error([&] { table.number(table.rows[1], 1); }) == "t.csv:4: column 'b': 'x' is not a number");
  CHECK(test::input_error([] { table_of("a,b,c\n1,2,3\n4,5\n6,7,8\n"); }).starts_with("t.csv:3: this row has 2"));
  CHECK(test::input_error([] { table_of("a,b\n1,\"2\n3,4\n"); }).starts_with("t.csv:2: a quote opens"));
}

TEST_CASE("a comma is a decimal mark or groups thousands as the rest of the file proves") {
  CHECK(parse_decimal("1,234", DecimalMark::comma) == 1.234);
  CHECK(parse_decimal("1,234", DecimalMark::point) == 1234);
  CHECK(parse_decimal("1.234,5", DecimalMark::comma) == 1234.5);
  CHECK(parse_decimal("1 234,5", DecimalMark::unknown) == 1234.5);
  CHECK(!test::input_error([] { parse_decimal("1,234", DecimalMark::unknown); }).empty());
  CHECK(!parse_decimal("nan"));
}

TEST_CASE("dates count from 1970 in UTC") {
  // As `date -d 2024-02-29T12:00Z +%s` gives it.
  constexpr std::int64_t noon = 1'709'208'000'000'000'000;
  CHECK(parse_date("2024-02-29T12:00") == noon);
  CHECK(parse_date("2024-02-29 14:00:00.5+02:00") == noon + 500'000'000);
  CHECK(!parse_date("2023-02-29"));
}

TEST_CASE("a written field reads back, and is never a formula") {
  Texts fields;
  split_fields(csv_field("a,\"b\"") + "," + csv_field("-1.5"), ',', fields);
  CHECK(fields == Texts{"a,\"b\"", "-1.5"});
  CHECK(csv_field("=1+1") == "\"'=1+1\"");
  CHECK(printable("a\x1b[2J").find('\x1b') == std::string::npos);
}

}  // namespace
}  // namespace iowatt

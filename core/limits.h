#pragma once

#include <cstddef>

/// Bounds on input, far above real use. docs/reference/limits.md lists them for users.
namespace iowatt::limits {

inline constexpr std::size_t yaml_bytes = 1 << 20;
inline constexpr std::size_t yaml_values = 200'000;
inline constexpr std::size_t yaml_depth = 32;
inline constexpr std::size_t hosts = 1'000'000;
inline constexpr std::size_t guests = 2'000'000;
inline constexpr std::size_t drives = 2'000'000;
inline constexpr std::size_t volumes = 4'000'000;
inline constexpr std::size_t name_bytes = 200;
inline constexpr std::size_t policy_answer_bytes = 16 << 20;
inline constexpr std::size_t runs = 100'000;
inline constexpr std::size_t steps = 1'000'000'000;
inline constexpr std::size_t line_bytes = 1 << 20;
inline constexpr std::size_t request_bytes = 1 << 30;
inline constexpr std::size_t address_bytes = std::size_t{1} << 60;
inline constexpr std::size_t trace_volumes = 100'000;
inline constexpr std::size_t volume_name_bytes = 512;
inline constexpr std::size_t held_rows = 2'000'000;
inline constexpr std::size_t table_cells = 100'000'000;
inline constexpr std::size_t table_columns = 10'000;
inline constexpr std::size_t categories = 1'000;
inline constexpr std::size_t model_columns = 2'000;
inline constexpr double model_value = 1e30;
inline constexpr std::size_t model_bytes = 256 << 20;
inline constexpr std::size_t fio_result_bytes = 16 << 20;
inline constexpr std::size_t fio_jobs = 1'024;
inline constexpr int window_bits = 31;  ///< Of the window of an xz or zstd stream.
inline constexpr std::size_t load_rows = 500'000'000;
inline constexpr std::size_t monitored_values = 50'000'000;
inline constexpr std::size_t monitored_names = 100'000;
inline constexpr std::size_t blktrace_files = 4'096;

}  // namespace iowatt::limits

#pragma once

#include <string>
#include <vector>

#include "tools/cli/command.h"
#include "workloads/trace/writer.h"

namespace iowatt::cli {

/// `options`, and one for each trace key but `trace` itself and those that are `left_out`.
std::vector<Option> trace_options(std::vector<Option> options, const std::vector<std::string>& left_out);

/// The `io:` map of the traces that the operands name, with the trace options.
Node trace_map(const Arguments& arguments);

/// The options of a command that writes a trace.
std::vector<Option> trace_output_options();

/// Writes where those options say. An empty `format` goes by the file's name.
void write_trace(const trace::StreamSet& streams, const Arguments& arguments, std::string format);

/// Fails when -o names one of the `inputs`.
void check_output_is_no_input(const Arguments& arguments, const std::vector<std::string>& inputs);

}  // namespace iowatt::cli

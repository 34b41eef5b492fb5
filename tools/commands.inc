// A line for each command, in the order that help lists them. COMMAND(x) is `Command x_command()` in commands/.
COMMAND(bench)
COMMAND(calibrate)
COMMAND(trace_stats)
COMMAND(trace_features)
COMMAND(trace_convert)
COMMAND(trace_generate)
COMMAND(fit)
COMMAND(predict)

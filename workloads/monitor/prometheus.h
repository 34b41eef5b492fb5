#pragma once

#include "workloads/monitor/capture.h"
#include "workloads/monitor/prometheus_answers.h"

namespace iowatt::monitor {

/// From the counters of node_exporter, a log for each device. From those of cAdvisor, one for each container. Where
/// only the requests or only the bytes were queried, a request is taken to have `request_size`.
Capture prometheus_disks(const PrometheusAnswers& answers, Bytes request_size);

/// The CPU load of each machine or container. Failing those counters, each series that is no counter, as it is.
std::vector<Samples> prometheus_values(const PrometheusAnswers& answers);

}  // namespace iowatt::monitor

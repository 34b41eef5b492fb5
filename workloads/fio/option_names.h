#pragma once

#include <string>
#include <string_view>

namespace iowatt::fio {

/// About the host, the files or the report. A name that ends in ! takes no value on the command line.
inline constexpr std::string_view inert_fio_options =
    "direct buffered invalidate directory filename_format openfiles file_service_type fallocate fadvise_hint "
    "create_on_open create_serialize create_fsync allow_file_create allow_mounted_write unlink overwrite "
    "refill_buffers! scramble_buffers zero_buffers! buffer_pattern buffer_compress_percentage "
    "buffer_compress_chunk dedupe_percentage mem iomem iomem_align mem_align hugepage_size lockmem thread! "
    "cpus_allowed cpus_allowed_policy cpumask numa_cpu_nodes numa_mem_policy nice prio prioclass cgroup ioscheduler "
    "hipri! fixedbufs! registerfiles! sqthread_poll! sqthread_poll_cpu userspace_reap! nonvectored force_async "
    "iodepth_batch iodepth_batch_submit iodepth_batch_complete iodepth_batch_complete_min iodepth_batch_complete_max "
    "io_submit_mode norandommap! softrandommap randrepeat allrandrepeat randseed random_generator "
    "group_reporting! new_group! description exitall_on_error! continue_on_error gtod_reduce gtod_cpu "
    "clocksource disable_lat disable_clat disable_slat disable_bw disable_bw_measurement disk_util percentile_list "
    "clat_percentiles lat_percentiles slat_percentiles unified_rw_reporting significant_figures per_job_logs "
    "write_bw_log write_lat_log write_iops_log write_hist_log write_iolog log_avg_msec log_hist_msec log_offset "
    "log_unix_epoch bwavgtime iopsavgtime stats steadystate_duration steadystate_ramp_time ss_dur "
    "ss_ramp rate_cycle thinktime_spin readonly! eta eta_newline status_interval output_format "
    "exec_prerun exec_postrun do_verify verify_fatal verify_dump verify_state_save";

/// They would change the I/O, and are not simulated. Each is accepted with the value that turns it off.
inline constexpr std::string_view refused_fio_options =
    "verify read_iolog zonemode zonesize zonerange zoneskip latency_target latency_window flow rw_sequencer "
    "bs_unaligned bs_is_seq_rand wait_for fill_device trim_percentage sync_file_range write_barrier kb_base";

/// They may end a job early. That is not simulated either, but it does no harm to a result that fio has measured.
inline constexpr std::string_view early_ending_fio_options = "steadystate ss rate_min rate_iops_min";

/// Whether one of these lists has the name.
bool fio_list_holds(std::string_view list, const std::string& name);

/// Whether an engine waits for each request, so that `iodepth` is 1.
bool is_synchronous_engine(std::string_view name);

/// The value of an option as fio means it. In a size, fio takes KiB for 1000 bytes and KB for 1024.
std::string as_fio_means_it(const std::string& option, const std::string& value);

}  // namespace iowatt::fio

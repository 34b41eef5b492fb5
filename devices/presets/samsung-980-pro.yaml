version: 1
kind: ssd
description: Samsung 980 PRO 1 TB, NVMe, TLC, as one core of fio reads it

# Measured: fitted to the random reads of @Large Research (ICPE '24). Their host sets the limits: one core caps the rate
# near 370k IOPS, and the bandwidth stays near 2.1 GB/s.
read_link: 2130MB/s
read_command: 2690ns
read_overhead: 6us
coalesce_time: 57us
channel_rate: 800MB/s
read_time: 86us
partial_read: 44%

# Assumed: the capacity, all of writing, the flash and the power.
capacity: 1TB
interface: nvme
queue_depth: 1024
write_link: 2150MB/s
write_command: 2690ns
write_overhead: 12us
dies_per_channel: 4
planes: 4
program_time: 1100us
slc_cache: 114GB
slc_program_time: 300us
write_buffer: 32MiB
over_provisioning: 10%
command_energy: 3uJ
transfer_energy: 1.5uJ
read_energy: 5uJ
program_energy: 9uJ
idle_power: 0.035W

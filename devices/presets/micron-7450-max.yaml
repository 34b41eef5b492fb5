version: 1
kind: ssd
description: Micron 7450 MAX 800 GB, NVMe, TLC, for data centers

# Measured: fitted to the latencies and rates of Haas et al. (SSD-iq), under random 4 KiB writes in the steady state.
# The spare flash is what gives the write amplification that the full drive reported.
capacity: 800GB
over_provisioning: 42%
read_overhead: 10700ns
write_overhead: 7600ns
read_time: 72us
program_time: 1060us
suspend_time: 90us
suspend_when_full: true
cleaning_burst: 8160us
cleaning_headroom: 506KiB
program_suspend: true
erase_suspend: true
suspend_jitter: 100%

# Assumed: the limits of the link and the controller, the flash, and all of the power.
read_link: 6800MB/s
write_link: 6800MB/s
read_command: 1400ns
write_command: 1000ns
dies_per_channel: 8
planes: 1
endurance: 10000
idle_power: 3W
activity_power: 0.5W
command_energy: 0.8uJ
transfer_energy: 1.5uJ
read_energy: 3.5uJ
program_energy: 8uJ
interface: nvme
queue_depth: 1024
channel_rate: 1200MB/s
partial_read: 75%
flash_spread: 25%
power_loss_protection: true
write_buffer: 32MiB

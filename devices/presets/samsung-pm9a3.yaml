version: 1
kind: ssd
description: Samsung PM9A3 960 GB, NVMe, TLC, for data centers

# Measured: fitted to the latencies and rates of Haas et al. (SSD-iq), under random 4 KiB writes in the steady state.
capacity: 960GB
read_overhead: 14us
write_overhead: 9300ns
program_time: 655us
suspend_time: 86us
cleaning_burst: 400us
cleaning_headroom: 88KiB
program_suspend: true
erase_suspend: true
suspend_jitter: 100%

# Measured: fitted to six runs of writes by Xie et al. (HotStorage '24), on a PM9A3 that wrote twice as fast. Their
# figures disagree by a quarter on one of those runs, so take these as rough.
idle_power: 3.5W
activity_power: 0.15W
command_energy: 0.6uJ
transfer_energy: 1uJ
program_energy: 3.9uJ

# Assumed: the limits of the link and the controller, the flash, and the energy of reading.
read_link: 6500MB/s
write_link: 6500MB/s
read_command: 1700ns
write_command: 1500ns
dies_per_channel: 4
read_time: 65us
read_energy: 3uJ
over_provisioning: 14.5%
endurance: 7000
interface: nvme
queue_depth: 1024
channel_rate: 1200MB/s
partial_read: 75%
flash_spread: 25%
power_loss_protection: true
write_buffer: 32MiB

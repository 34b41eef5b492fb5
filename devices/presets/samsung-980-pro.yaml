version: 1
kind: ssd
description: Samsung 980 PRO 1 TB, NVMe, TLC with an SLC cache, on PCIe 3

# Measured: fitted to the random reads of Ren et al. (ICPE '24), on a drive that random writes had filled, and to the
# reads and writes of Kanichai (2025). The rate of one job is for the host's io_cpu to limit.
capacity: 1TB
interface: nvme
read_link: 3450MB/s
write_link: 2550MB/s
read_command: 1285ns
scattered_read: 1980ns
read_overhead: 6us
write_overhead: 11us
read_time: 100us
partial_read: 55%
flash_spread: 25%

# Measured: fitted to Kanichai's watts, in a server whose link never sleeps. States 1 and 2 are rated at 4.5 and 3.2 W,
# and the drive keeps below that.
idle_power: 1.75W
doze_power: 1.2W
sleep_power: 1.2W
activity_power: 0.79W
command_energy: 0.6uJ
transfer_energy: 1.8uJ
read_energy: 1.6uJ
slc_program_energy: 2.4uJ
power_caps: [8.5W, 3.27W, 2.98W]
read_power_caps: [8.5W, 2.8W, 2.8W]

# Measured by van der Vlugt et al. (PowerSensor3): 5.5 W while it collects garbage. This key gives that power.
program_energy: 5.4uJ

# Assumed: the flash, and how long the activity power lasts.
queue_depth: 1024
write_command: 1285ns
dies_per_channel: 8
channel_rate: 1200MB/s
program_time: 1100us
slc_cache: 114GB
slc_program_time: 300us
write_buffer: 32MiB
over_provisioning: 10%
activity_hold: 2ms

version: 1
kind: hdd
description: Seagate Constellation ES.3 4 TB, SATA, 7,200 rpm, for data centers

# Measured by Seagate (product manual, revision E, table 2): Idle A, B and C, standby, and random and sequential reads
# and writes.
capacity: 4TB
idle_power: 6.73W
doze_power: 6.2W
low_rpm_power: 3.99W
standby_power: 0.87W
active_power: 11.27W
write_seek_power: 10.86W
read_power: 9.87W
write_power: 9.95W

# Assumed: the rates, the seeks, the caches, and leaving the low-power states.
outer_rate: 175MB/s
write_cache: 64MiB
write_segments: 64
doze_exit: 500ms
low_rpm_exit: 4s
spin_up_time: 15s
spin_up_power: 20W

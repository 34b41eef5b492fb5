version: 1
kind: hdd
description: Seagate Barracuda ST1000DM003 1 TB, 7,200 rpm, as Ouarnoughi et al. measured it

# Rated, or from the simulator of Ouarnoughi et al.
capacity: 1TB
rpm: 7200
sector_size: 4KiB
average_seek: 8.5ms
write_cache: 64MiB
active_power: 5.9W
idle_power: 3.36W
standby_power: 0.63W

# Measured: fitted to their fio sweep. Its partition streams 127 MB/s, less than the outer tracks of a whole drive.
outer_rate: 127MB/s
link: 550MB/s
command_overhead: 30us
turnaround: 1400us
track_seek: 1ms
write_settle: 1ms
read_segments: 26
writes_clear_reads: true
write_segments: 18
destage_after: 30ms
destage_slice: 23ms
destage_hold: 72ms
destage_gather: 140KiB

# Assumed.
inner_rate: 80%
doze_power: 2.8W
spin_up_time: 10s
spin_up_power: 18W

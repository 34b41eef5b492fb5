version: 1
kind: hdd
description: A 20 TB helium HDD for data centers, 7,200 rpm

# Rated, for the Seagate Exos X20, as others quote its data sheet: Idle A, and random 4 KiB reads and writes.
idle_power: 5.4W
active_power: 9.4W
write_seek_power: 6.4W

# Assumed: figures typical of the class, and of no one product.
capacity: 20TB
zones: 32
outer_rate: 285MB/s
inner_rate: 45%
track_seek: 700us
average_seek: 8ms
full_seek: 15ms
write_settle: 500us
read_ahead: 4MiB
read_segments: 32
write_cache: 64MiB
write_segments: 256
read_power: 7.7W
write_power: 7.7W
doze_power: 3.5W
doze_exit: 400ms
low_rpm_power: 2.8W
low_rpm_exit: 4s
standby_power: 1.2W
spin_up_time: 25s
spin_up_power: 18W

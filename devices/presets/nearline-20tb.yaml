version: 1
kind: hdd
description: A 20 TB helium HDD for data centers, 7,200 rpm

# Assumed, all of it: figures typical of the class, and of no one product.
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
active_power: 9.4W
idle_power: 5.4W
doze_power: 3.5W
doze_exit: 400ms
standby_power: 1.2W
spin_up_time: 25s
spin_up_power: 18W

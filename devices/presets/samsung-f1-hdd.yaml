version: 1
kind: hdd
description: Samsung SpinPoint F1 1 TB, 7,200 rpm

# Measured: fitted to the 4 KiB random reads and writes of Louwrentius (fio-plot).
average_seek: 11ms
write_settle: 200us
scheduler: elevator
write_segments: 150

# Assumed: the capacity, the rates, the other seeks and the power.
capacity: 1TB
sector_size: 512B
outer_rate: 115MB/s
link: 260MB/s
track_seek: 1.2ms
full_seek: 20ms
active_power: 8.4W
idle_power: 6.7W
standby_power: 0.9W
spin_up_time: 12s
spin_up_power: 24W

version: 1
kind: ssd
description: Samsung 840 PRO 256 GB, SATA, MLC
capacity: 256GB
read_link: 500MB/s
write_link: 490MB/s
read_overhead: 15us
write_overhead: 18us
page_size: 8KiB
read_time: 70us
program_time: 900us
read_ahead_after: 32
writes_stop_read_ahead: true
idle_power: 0.07W

version: 1
kind: ssd
description: Samsung 960 EVO 500 GB, NVMe, TLC with an SLC cache

# Rated: 3,200 and 1,800 MB/s; 330k IOPS, and 14k and 50k at depth 1; 5.3 to 5.7 W, 0.04 W dozing; 200 TB written.
# These keys are set to give those figures.
capacity: 500GB
interface: nvme
read_link: 3200MB/s
read_command: 3.03us
write_command: 3.03us
read_overhead: 22us
write_overhead: 15.7us
slc_program_time: 480us
endurance: 2100
command_energy: 3uJ
transfer_energy: 1.5uJ
read_energy: 3.7uJ
program_energy: 8.4uJ
doze_power: 0.04W

# Assumed: the idle power of a drive that stays ready, as in a server. The 980 PRO measures 1.75 W.
idle_power: 1.2W

# Assumed: the flash, which takes 600 MB/s past the cache.
queue_depth: 1024
write_link: 3200MB/s
dies_per_channel: 2
planes: 4
channel_rate: 800MB/s
read_time: 55us
partial_read: 73%
program_time: 1640us
slc_cache: 22GB
write_buffer: 32MiB
over_provisioning: 10%

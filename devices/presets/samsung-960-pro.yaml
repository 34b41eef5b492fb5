version: 1
kind: ssd
description: Samsung 960 PRO 1 TB, NVMe, MLC

# Rated: 3,500 and 2,100 MB/s; 440k and 360k IOPS, and 14k and 50k at depth 1; 5.3 W; 800 TB written.
# These keys are set to give those figures.
capacity: 1024GB
interface: nvme
read_link: 3500MB/s
read_command: 2.27us
write_command: 2.78us
read_overhead: 23us
write_overhead: 16us
program_time: 890us
endurance: 5400
command_energy: 3uJ
transfer_energy: 1.5uJ
read_energy: 3.1uJ
program_energy: 6.2uJ

# Assumed: the flash and the power when it dozes.
queue_depth: 1024
write_link: 3200MB/s
planes: 4
channel_rate: 800MB/s
read_time: 40us
write_buffer: 32MiB
over_provisioning: 7.4%
doze_power: 0.04W

# Assumed: the idle power of a drive that stays ready, as in a server. The 980 PRO measures 1.75 W.
idle_power: 1.2W

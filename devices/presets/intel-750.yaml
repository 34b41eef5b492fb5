version: 1
kind: ssd
description: Intel SSD 750 1.2 TB, NVMe, MLC

# Rated: 2,400 and 1,200 MB/s; 460k and 290k IOPS; 22 W, 4 W idle; 127 TB written.
# These keys are set to give those figures.
capacity: 1200GB
interface: nvme
read_link: 2400MB/s
read_command: 2.17us
write_command: 3.45us
program_time: 2350us
endurance: 250
command_energy: 6uJ
transfer_energy: 3uJ
read_energy: 7uJ
program_energy: 58uJ
idle_power: 4W

# Assumed: the latency at depth 1 and the flash.
queue_depth: 1024
write_link: 3200MB/s
read_overhead: 10us
write_overhead: 13us
channels: 18
dies_per_channel: 5
read_time: 70us
program_suspend: true
erase_suspend: true
power_loss_protection: true
over_provisioning: 23%

version: 1
kind: ssd
description: Samsung PM1735 3.2 TB, NVMe, TLC, for data centers

# Rated, for the family: 8,000 and 3,800 MB/s; 1,450k IOPS reading, and 260k writing in the steady state; 3 drive
# writes a day for 5 years. These keys are set to give those figures.
capacity: 3200GB
interface: nvme
read_link: 8000MB/s
read_command: 690ns
program_time: 2100us
over_provisioning: 21%
endurance: 14000

# Measured by Jaliminche et al. (their Table 1): about 3 GB/s writing, and the same mixed. These keys give that rate
# for random requests of 4 KiB.
write_command: 1370ns
turnaround: 680ns

# Assumed: the latency at depth 1, the flash and the power.
queue_depth: 4096
write_link: 8000MB/s
read_overhead: 30us
write_overhead: 22us
channels: 16
dies_per_channel: 8
planes: 4
channel_rate: 800MB/s
read_time: 55us
partial_read: 80%
program_suspend: true
erase_suspend: true
power_loss_protection: true
write_buffer: 32MiB
command_energy: 3uJ
transfer_energy: 1.5uJ
read_energy: 4uJ
program_energy: 12uJ
idle_power: 7.5W

version: 1
kind: ssd
description: Kioxia CM7-R 3.84 TB, NVMe on PCIe 5, TLC, for data centers

# Measured: fitted to the latencies and rates of Haas et al. (SSD-iq), under random 4 KiB writes in the steady state.
capacity: 3840GB
read_overhead: 11300ns
write_overhead: 7200ns
program_time: 670us
suspend_time: 215us
suspend_when_full: true
journal_time: 3us
cleaning_burst: 10400us
cleaning_headroom: 3174KiB
program_suspend: true
erase_suspend: true
suspend_jitter: 100%

# Assumed: the limits of the link and the controller, the flash, and all of the power.
read_link: 14000MB/s
write_link: 14000MB/s
read_command: 500ns
write_command: 400ns
channels: 16
dies_per_channel: 8
read_time: 65us
over_provisioning: 14.5%
endurance: 7000
idle_power: 5W
activity_power: 1W
command_energy: 0.6uJ
transfer_energy: 1.5uJ
read_energy: 3uJ
program_energy: 8uJ
interface: nvme
queue_depth: 1024
channel_rate: 1200MB/s
partial_read: 75%
flash_spread: 25%
power_loss_protection: true
write_buffer: 32MiB

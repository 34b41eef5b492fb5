version: 1
kind: ssd
description: Solidigm (Intel) D7-P5510 3.84 TB, NVMe, TLC, for data centers, on PCIe 3

# Measured: fitted to the rates and watts of Xie et al. (HotStorage '24), on a fresh drive. States 1 and 2 are rated at
# 12 and 10 W, and the drive keeps below that. 4 KiB writes stopped at 290k IOPS, which may have been the host's limit.
# No idle drive was metered: idle_power is where the busy figures lead, and Xie et al. give 5 W as the drive's least.
interface: nvme
write_link: 2780MB/s
write_command: 3430ns
read_overhead: 17us
write_overhead: 12500ns
read_time: 72us
idle_power: 4.1W
command_energy: 0.9uJ
transfer_energy: 2.5uJ
read_energy: 8.4uJ
program_energy: 8.4uJ
power_caps: [25W, 10.38W, 8.15W]

# Measured by Haas et al. (SSD-iq) on its successor, the D7-P5520: fitted to the tails under random writes.
program_suspend: true
erase_suspend: true
suspend_time: 115us
suspend_jitter: 90%
journal_time: 41us

# Assumed: the capacity, the limits of reading, and the flash.
capacity: 3840GB
queue_depth: 1024
read_link: 3500MB/s
read_command: 1430ns
channels: 16
dies_per_channel: 6
planes: 2
channel_rate: 800MB/s
partial_read: 80%
flash_spread: 25%
program_time: 950us
power_loss_protection: true
write_buffer: 32MiB
over_provisioning: 18%
endurance: 7000

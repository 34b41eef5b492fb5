version: 1
kind: ssd
description: Intel D3-S4610 960 GB, SATA, TLC, for data centers, behind a storage controller

# Measured: fitted to the 4 KiB random reads and writes of Louwrentius (fio-plot). The host's controller is part of
# these figures, and at high depths it is the limit.
read_command: 15800ns
write_command: 18us
command_jitter: 100%
read_overhead: 35us
write_overhead: 42us
read_time: 60us

# Assumed: the capacity, the bandwidth, the flash and the power.
capacity: 960GB
read_link: 560MB/s
write_link: 510MB/s
program_time: 1500us
program_suspend: true
erase_suspend: true
power_loss_protection: true
over_provisioning: 33%
endurance: 10000
command_energy: 4uJ
transfer_energy: 4uJ
read_energy: 7uJ
program_energy: 11uJ
idle_power: 1.1W

version: 1
kind: ssd
description: Samsung 870 EVO 2 TB, SATA, TLC with an SLC cache

# Rated: 560 and 530 MB/s; 98k and 88k IOPS; 1,200 TB written. These keys are set to give those figures.
capacity: 2TB
read_link: 560MB/s
write_link: 530MB/s
read_command: 10.2us
write_command: 11.36us
endurance: 3200

# Measured by Jaliminche et al. (their Table 1): mixed I/O falls to about 300 MB/s. This key gives that rate for random
# requests of 4 KiB.
turnaround: 5.6us

# Assumed: the latency at depth 1, the flash and the power.
read_overhead: 10us
write_overhead: 8us
channel_rate: 800MB/s
read_time: 45us
program_time: 1700us
slc_cache: 78GB
slc_program_time: 300us
over_provisioning: 10%
command_energy: 5uJ
transfer_energy: 4uJ
read_energy: 12uJ
program_energy: 17uJ
doze_power: 0.035W

# Assumed: the idle power of a drive that stays ready, as in a server. Tom's Hardware measured 0.28 W on the 850 PRO.
idle_power: 0.3W

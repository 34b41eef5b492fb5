version: 1
kind: ssd
description: Samsung 850 EVO 250 GB, SATA, TLC with an SLC cache

# Rated: 540 and 520 MB/s; 97k and 88k IOPS, and 10k and 40k at depth 1; 3.7 to 4.4 W (of the 1 TB model), 0.05 W with
# the link asleep; 75 TB written. These keys are set to give those figures.
capacity: 250GB
read_link: 540MB/s
write_link: 520MB/s
read_command: 10.3us
write_command: 11.36us
read_overhead: 17us
write_overhead: 5.8us
endurance: 2200
command_energy: 6uJ
transfer_energy: 6uJ
read_energy: 19uJ
program_energy: 26uJ
doze_power: 0.05W
sleep_power: 2mW

# Assumed: the idle power of a drive that stays ready, as in a server. Tom's Hardware measured 0.28 W on the 850 PRO.
idle_power: 0.3W

# Assumed: the flash, which takes 300 MB/s past the cache.
dies_per_channel: 2
read_time: 55us
program_time: 1650us
slc_cache: 3GB
slc_program_time: 400us
over_provisioning: 7.4%

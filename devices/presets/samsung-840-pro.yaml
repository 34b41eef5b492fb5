version: 1
kind: ssd
description: Samsung 840 PRO 256 GB, SATA, MLC, as Ouarnoughi et al. measured it

# Rated: 100k and 90k IOPS. From the simulator of Ouarnoughi et al.: 3.1 W reading, 3.6 W writing, and 0.07 W idle,
# which is with the link asleep. These keys are set to give those figures, if idle_power is 0.07W as in their study.
capacity: 256GB
read_command: 10us
write_command: 11.1us
command_energy: 5uJ
transfer_energy: 8uJ
read_energy: 16.3uJ
program_energy: 23.5uJ
doze_power: 0.07W

# Assumed: the idle power of a drive that stays ready, as in a server. Tom's Hardware measured 0.28 W on the 850 PRO.
idle_power: 0.3W

# Measured: fitted to their fio sweep. The host's interface and driver are part of these, so the bandwidth is below the
# rated 540 and 520 MB/s.
read_link: 508MB/s
write_link: 455MB/s
read_overhead: 14us
write_overhead: 20us
channel_rate: 560MB/s
read_time: 87us
partial_read: 96%
program_time: 1650us
erase_time: 5.5ms
read_ahead_after: 32
writes_stop_read_ahead: true

# Assumed.
channels: 8
dies_per_channel: 4
planes: 4
page_size: 8KiB
pages_per_block: 128
over_provisioning: 7.4%
endurance: 3000

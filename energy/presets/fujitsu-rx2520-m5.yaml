version: 1
description: Fujitsu PRIMERGY RX2520 M5, two Xeon Gold 5220 (2019)

# Measured: the SPECpower_ssj2008 result that Fujitsu submitted for this machine, as published
# by SPEC (spec.org) and collected by Green Coding Solutions. The watts include its own boot drive.
cores: 36
mips: 2200
memory: 192GiB
power: [61.5W, 106W, 122W, 137W, 151W, 167W, 188W, 212W, 240W, 277W, 318W]

# Assumed.
link: 25Gbit/s
off_power: 8W
boot_time: 3min
shutdown_time: 20s

version: 1
description: Dell PowerEdge R730, two Xeon E5-2699 v4 (2016)

# Measured: the SPECpower_ssj2008 result that Dell Inc submitted for this machine, as published
# by SPEC (spec.org) and collected by Green Coding Solutions. The watts include its own boot drive.
cores: 44
mips: 2200
memory: 128GiB
power: [44.6W, 84.8W, 102W, 120W, 136W, 150W, 163W, 181W, 205W, 238W, 272W]

# Assumed.
link: 10Gbit/s
off_power: 8W
boot_time: 3min
shutdown_time: 20s

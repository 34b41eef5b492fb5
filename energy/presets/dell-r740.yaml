version: 1
description: Dell PowerEdge R740, two Xeon Platinum 8180 (2017)

# Measured: the SPECpower_ssj2008 result that Dell Inc submitted for this machine, as published
# by SPEC (spec.org) and collected by Green Coding Solutions. The watts include its own boot drive.
cores: 56
mips: 2500
memory: 192GiB
power: [52.3W, 129W, 147W, 170W, 195W, 224W, 255W, 292W, 344W, 408W, 457W]

# Assumed.
link: 25Gbit/s
off_power: 8W
boot_time: 3min
shutdown_time: 20s

version: 1
description: Dell PowerEdge R6525, two EPYC 7702 (2020)

# Measured: the SPECpower_ssj2008 result that Dell Inc submitted for this machine, as published
# by SPEC (spec.org) and collected by Green Coding Solutions. The watts include its own boot drive.
cores: 128
mips: 2000
memory: 128GiB
power: [81.6W, 188W, 214W, 236W, 258W, 280W, 305W, 331W, 358W, 382W, 404W]

# Assumed.
link: 25Gbit/s
off_power: 8W
boot_time: 3min
shutdown_time: 20s

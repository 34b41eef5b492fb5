version: 1
description: HPE ProLiant DL325 Gen10, one EPYC 7551P (2018)

# Measured: the SPECpower_ssj2008 result that Hewlett Packard Enterprise submitted for this machine, as published
# by SPEC (spec.org) and collected by Green Coding Solutions. The watts include its own boot drive.
cores: 32
mips: 2000
memory: 128GiB
power: [61.7W, 92.3W, 105W, 116W, 127W, 136W, 145W, 153W, 161W, 170W, 181W]

# Assumed.
link: 25Gbit/s
off_power: 8W
boot_time: 3min
shutdown_time: 20s

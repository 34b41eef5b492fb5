version: 1
description: HPE ProLiant DL325 Gen10 Plus, one EPYC 7773X (2022)

# Measured: the SPECpower_ssj2008 result that Hewlett Packard Enterprise submitted for this machine, as published
# by SPEC (spec.org) and collected by Green Coding Solutions. The watts include its own boot drive.
cores: 64
mips: 2200
memory: 128GiB
power: [53.2W, 105W, 120W, 134W, 147W, 167W, 184W, 204W, 223W, 249W, 269W]

# Assumed.
link: 25Gbit/s
off_power: 8W
boot_time: 3min
shutdown_time: 20s

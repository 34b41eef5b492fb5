version: 1
description: HPE ProLiant DL380 Gen10 Plus, two Xeon Platinum 8380 (2021)

# Measured: the SPECpower_ssj2008 result that Hewlett Packard Enterprise submitted for this machine, as published
# by SPEC (spec.org) and collected by Green Coding Solutions. The watts include its own boot drive.
cores: 80
mips: 2300
memory: 256GiB
power: [127W, 198W, 226W, 253W, 281W, 314W, 354W, 405W, 464W, 576W, 619W]

# Assumed.
link: 25Gbit/s
off_power: 8W
boot_time: 3min
shutdown_time: 20s

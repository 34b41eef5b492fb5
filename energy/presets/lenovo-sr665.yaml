version: 1
description: Lenovo ThinkSystem SR665, two EPYC 7763 (2021)

# Measured: the SPECpower_ssj2008 result that Lenovo Global Technology submitted for this machine, as published
# by SPEC (spec.org) and collected by Green Coding Solutions. The watts include its own boot drive.
cores: 128
mips: 2450
memory: 256GiB
power: [108W, 171W, 192W, 215W, 237W, 256W, 281W, 304W, 331W, 382W, 455W]

# Assumed.
link: 25Gbit/s
off_power: 8W
boot_time: 3min
shutdown_time: 20s

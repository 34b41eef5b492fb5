# Measured: the power curve, from SPECpower_ssj2008, as Beloglazov and Buyya (2012) use it.
# It boots at once and draws nothing when off, as in their benchmark.
version: 1
description: HP ProLiant ML110 G4, Xeon 3040
cores: 2
mips: 1860
memory: 4GiB
link: 1Gbit/s
power: [86W, 89.4W, 92.6W, 96W, 99.5W, 102W, 106W, 108W, 112W, 114W, 117W]

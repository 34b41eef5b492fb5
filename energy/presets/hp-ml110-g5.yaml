# Measured: the power curve, from SPECpower_ssj2008, as Beloglazov and Buyya (2012) use it.
# It boots at once and draws nothing when off, as in their benchmark.
version: 1
description: HP ProLiant ML110 G5, Xeon 3075
cores: 2
mips: 2660
memory: 4GiB
link: 1Gbit/s
power: [93.7W, 97W, 101W, 105W, 110W, 116W, 121W, 125W, 129W, 133W, 135W]

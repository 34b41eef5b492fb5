# Assumed throughout: round figures for a one-socket rack server, with every feature of the host model in use.
version: 1
description: A one-socket rack server with DVFS and a boot delay (assumed figures)
cores: 16
mips: 3000
memory: 128GiB
link: 10Gbit/s
power: [70W, 125W, 160W, 200W, 250W]
dvfs:
  - {speed: 75%, power: [68W, 105W, 130W, 155W, 180W]}
  - {speed: 50%, power: [66W, 90W, 105W, 118W, 130W]}
off_power: 6W
boot_time: 2min
boot_energy: 18kJ
shutdown_time: 20s

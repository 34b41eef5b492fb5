# Right: floor_j <= energy_j.total = 10,001.3 J.
version: 1
duration: 100s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}, devices: [{base: samsung-870-evo, doze_after: 1s, doze_power: 0.01W, sleep_after: 1000s, sleep_power: 0.2W}]}]
guests: [{}]

# A read every 8 s never lets a 10 s timer expire: 0 wake-ups, HDD 5.4 W x 3600 s = 19.45 kJ.
version: 1
duration: 1h
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}, devices: [{base: nearline-20tb, spin_down: 10s}, samsung-pm9a3]}]
guests: [{volumes: [{media: hdd, io: {rw: randread, rate: 0.125}}, {media: ssd, io: {rw: randread, rate: 100}}]}]
sweep: {fidelity: [request, fluid, auto]}

# Mean = 40 s / completed = 92.7 us, as volumes.csv has, and max 10 s.
version: 1
duration: 40s
hosts: [{name: h, model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}, devices: [samsung-pm9a3]}]
guests: [{volumes: [{io: {rw: randread, iodepth: 1}}]}]
failures: [{host: h, at: 10s, repair: 10s}]
sweep: {fidelity: [request, fluid, auto]}

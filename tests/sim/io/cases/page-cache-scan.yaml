# A scan of twice the cache never hits: 9,726 J of active drive energy.
duration: 2h
warm_up: 300s
hosts: [{name: h, model: {cores: 8, mips: 5000, memory: 64GB, link: 10Gbit/s, power: [100W, 200W]}, devices: [seagate-st1000dm003]}]
guests:
- {name: g, cores: 1, memory: 4GB, volumes: [{size: 1GiB, page_cache: 512MiB, slo: {mean: 50us}, io: {rw: read, bs: 1m, rate: 60, time_based: true}}]}
sweep: {fidelity: [request, auto, fluid]}

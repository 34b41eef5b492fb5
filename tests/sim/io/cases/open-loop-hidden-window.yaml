# 10,000 IOPS at about 20.3 ms (a pure delay; the drive is 10% busy).
version: 1
duration: 40s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}}]
stores: [{name: s, device: samsung-840-pro, latency: 20ms}]
guests: [{volumes: [{storage: s, io: {rw: randread, rate: 10000}}]}]
sweep: {fidelity: [request, fluid, auto]}

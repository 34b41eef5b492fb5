# Q gets about 10 MB/s and violates.
version: 1
duration: 200s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}}]
stores: [{name: s, kind: pool, nodes: 9, device: kioxia-cm7-r}, {name: a, device: kioxia-cm7-r}]
guests:
  - {name: p, volumes: [{storage: s, io: {rw: randread, bs: 64k, iodepth: 64}}]}
  - {name: q, volumes: [{storage: a, io: {rw: randread, bs: 64k, iodepth: 64}, slo: {bandwidth: 30MB/s}}]}
sweep: {fidelity: [request, fluid, auto]}

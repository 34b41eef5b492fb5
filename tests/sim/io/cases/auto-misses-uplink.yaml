# M/D/1 at load 0.9 with 1 ms of service has a mean of at least 5.5 ms, and all four miss p99. The volumes share a drive.
version: 1
duration: 400s
hosts: [{count: 4, model: {cores: 1, memory: 16GiB, power: [100W, 200W], link: 10GB/s}}]
network: {uplink: 100MB/s}
stores: [{name: s, racks: 1, device: kioxia-cm7-r, link: 100GB/s}]
guests: [{count: 4, volumes: [{storage: s, io: {rw: randread, bs: 100000, rate: 225, arrivals: poisson}, slo: {p99: 10ms}}]}]
sweep: {fidelity: [request, fluid, auto]}

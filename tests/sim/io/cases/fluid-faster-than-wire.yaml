# At least 10 ms, the time of 1 MB on a link of 100 MB/s.
version: 1
duration: 100s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}}]
stores: [{name: s, device: kioxia-cm7-r}]
guests: [{volumes: [{storage: s, io: {rw: randread, bs: 1000000, rate: 10}, slo: {mean: 5ms}}]}]
sweep: {fidelity: [request, fluid]}

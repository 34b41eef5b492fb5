# One request at a time, each with 1 ms of CPU, is at most 1,000 IOPS.
version: 1
duration: 10s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}}]
stores: [{name: s, device: kioxia-cm7-r, cores: 4, cpu_time: 1ms, power: [100W, 200W]}]
guests: [{volumes: [{storage: s, io: {rw: randread, iodepth: 1}}]}]
sweep: {fidelity: [request, fluid]}

# M/D/1 at load 0.8 with 10 ms of service waits 20 ms.
version: 1
duration: 1h
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}, devices: [samsung-pm9a3]}]
guests: [{volumes: [{max_iops: 100, io: {rw: randread, rate: 80, arrivals: poisson}, slo: {mean: 10ms}}]}]
sweep: {fidelity: [request, fluid]}

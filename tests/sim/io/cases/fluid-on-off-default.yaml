# Bursts of 2,000/s for 1 s against a cap of 1,500/s wait 166.7 ms on average.
version: 1
duration: 100s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}, devices: [samsung-pm9a3]}]
guests: [{volumes: [{max_iops: 1500, io: {rw: randread, rate: 1000, arrivals: on-off}, slo: {mean: 10ms}}]}]
sweep: {fidelity: [request, fluid]}

# Right: lost_bytes 3e9, as both drives break (and scenarios.md: the loss of one loses the volume).
version: 1
duration: 100s
hosts: [{name: h, model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}, devices: [{base: samsung-pm9a3, count: 2, raid: 0}]}]
guests: [{volumes: [{size: 3GB, io: {rw: randread, rate: 100}, slo: {p99: 100ms}}]}]
failures: [{device: "h/*", at: 10s}]
sweep: {fidelity: [request, fluid]}

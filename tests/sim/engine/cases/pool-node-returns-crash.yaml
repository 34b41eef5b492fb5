# Right: exit 0, at_risk_s 1, rebuilt_bytes at most 2e8 (1 s at 200 MB/s).
version: 1
duration: 100s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}}]
stores: [{name: s, kind: pool, nodes: 4, device: intel-d3-s4610}]
guests: [{volumes: [{storage: s}]}]
failures: [{host: s-0, at: 10s, repair: 1s}]

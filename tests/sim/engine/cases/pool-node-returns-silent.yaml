# Right: rebuilt_bytes at most 1.2e10, as the node is away for 60 s at 200 MB/s and returns with its data.
version: 1
duration: 2h
fidelity: fluid
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}}]
stores: [{name: s, kind: pool, nodes: 12, drives: 4, replicas: 3, device: nearline-20tb}]
guests: [{volumes: [{storage: s, size: 100TB}]}]
failures: [{host: s-3, at: 1h, repair: 1min}]

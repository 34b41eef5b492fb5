# Right: raid1 is best, as plain loses 20 GB.
version: 1
duration: 2min
window: 10s
hosts:
  - {name: rack, count: 2, model: hpe-dl325-gen10-plus, devices: [{base: nearline-20tb, count: 2}]}
guests:
  - {name: db, count: 2, cores: 4, volumes: [{size: 20GB, io: {rw: randread, bs: 16k, rate: 20}, slo: {p99: 100ms}}]}
failures:
  - {device: rack-0/0, at: 30s}
policy: spread
sweep:
  case:
    - {name: plain}
    - {name: raid1, hosts.rack.devices: [{base: nearline-20tb, count: 2, raid: 1}]}

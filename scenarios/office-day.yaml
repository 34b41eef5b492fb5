# Guests come and go for three hours on large hosts that take two minutes to boot. It needs no outside data.
# docs/models/io-aware.md explains the results.
version: 1
name: Guests that come and go
duration: 3h

hosts:
  - name: node
    count: 12
    model: generic-16-core
    devices: [nearline-20tb, samsung-850-evo]

guests:
  - name: database
    count: 6
    cores: 4
    memory: 32GiB
    cpu: 35%
    dirty_rate: 100MB/s
    every: {mean: 5min}
    volumes:
      - {name: tables, size: 60GiB, io: {rw: randrw, rwmixread: 70, bs: 16k, rate: 80}, slo: {p99: 8ms}}
      - {name: dumps, size: 1TiB, io: {rw: write, bs: 256k, rate: 2}}
  - name: desktop
    count: 60
    cores: 2
    memory: 8GiB
    cpu: 15%
    dirty_rate: 20MB/s
    every: {mean: 1min}
    lifetime: {distribution: lognormal, mean: 50min}
    volumes: [{size: 30GiB, io: {profile: fileserver, rate: 8}, slo: {p99: 60ms}}]
  - name: tests
    kind: container
    count: 40
    cores: 4
    memory: 4GiB
    cpu: 80%
    every: {mean: 4min}
    lifetime: {mean: 12min}
    volumes: [{size: 10GiB, io: {profile: compile, rate: 60}, slo: {mean: 10ms}}]

sweep:
  policy: [first-fit, best-fit, spread, power-aware, thr-mmt, io-aware]
replications: 3

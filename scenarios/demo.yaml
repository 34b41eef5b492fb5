# Thirty guests of five kinds, on a rack of servers from 2021 and 2022. Each server has a large HDD and a small NVMe SSD,
# so a policy must keep the SSDs for the guests that need them. It needs no outside data.
version: 1
name: Thirty guests, six policies
duration: 2min
window: 20s

hosts:
  - name: rack
    count: 12
    model:
      - {base: hpe-dl380-gen10-plus, memory: 512GiB, io_cpu: io-uring}   # 80 cores, 127 W idle
      - {base: hpe-dl325-gen10-plus, memory: 512GiB, io_cpu: io-uring}   # 64 cores, 53 W idle
    devices: [nearline-20tb, samsung-pm9a3]

# An application has only so many requests outstanding, its `iodepth`. On a slow drive it does less work.
guests:
  - name: archive
    count: 6
    cores: 4
    memory: 16GiB
    cpu: 10%
    volumes: [{size: 800GiB, io: {profile: video, rate: 5}}]
  - name: web
    count: 8
    cores: 8
    memory: 32GiB
    cpu: 40%
    volumes: [{size: 80GiB, io: {profile: web, rate: 300, iodepth: 8}, slo: {p99: 5ms}}]
  - name: files
    count: 6
    cores: 4
    memory: 32GiB
    cpu: 20%
    volumes: [{size: 2TiB, io: {profile: fileserver, rate: 12}, slo: {p99: 250ms}}]
  - name: database
    count: 6
    cores: 16
    memory: 128GiB
    cpu: 30%
    volumes: [{size: 300GiB, io: {rw: randrw, rwmixread: 70, bs: 8k, rate: 1200, iodepth: 8}, slo: {p99: 2ms}}]
  - name: build
    kind: container
    count: 4
    cores: 8
    memory: 16GiB
    cpu: 90%
    volumes: [{size: 50GiB, io: {profile: compile, rate: 400, iodepth: 4}, slo: {mean: 2ms}}]

sweep:
  policy: [first-fit, best-fit, spread, random, power-aware, io-aware]
replications: 3

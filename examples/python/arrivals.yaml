# Guests of three kinds come and go for four hours, on twenty hosts of two kinds. train_agent.py learns to place them.
version: 1
name: Guests that come and go
duration: 4h
fidelity: fluid
window: 5min

hosts:
  - name: rack
    count: 20
    model:
      - {base: hpe-dl380-gen10-plus, memory: 512GiB, io_cpu: io-uring, boot_time: 0s}
      - {base: hpe-dl325-gen10-plus, memory: 512GiB, io_cpu: io-uring, boot_time: 0s}
    devices: [nearline-20tb, samsung-pm9a3]

guests:
  - name: web
    count: 220
    every: {mean: 1min}
    lifetime: {mean: 15min}
    cores: 8
    memory: 32GiB
    cpu: 40%
    volumes: [{size: 80GiB, io: {profile: web, rate: 300, iodepth: 8}, slo: {mean: 2ms}}]
  - name: database
    count: 110
    every: {mean: 2min}
    lifetime: {mean: 20min}
    cores: 16
    memory: 128GiB
    cpu: 30%
    volumes: [{size: 300GiB, io: {rw: randrw, rwmixread: 70, bs: 8k, rate: 1200, iodepth: 8}, slo: {mean: 1ms}}]
  - name: archive
    count: 110
    every: {mean: 2min}
    lifetime: {mean: 15min}
    cores: 4
    memory: 16GiB
    cpu: 10%
    volumes: [{size: 800GiB, io: {profile: video, rate: 5}}]

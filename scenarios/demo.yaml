# Thirty guests of five kinds, on hosts that each have an HDD and an SSD. It needs no outside data.
version: 1
name: Thirty guests, six policies
duration: 10min

hosts:
  - name: rack
    count: 16
    model: [hp-ml110-g4, hp-ml110-g5]
    devices: [seagate-st1000dm003, samsung-840-pro]

guests:
  - name: archive
    count: 6
    cores: 0.25
    memory: 512MiB
    cpu: 10%
    volumes: [{size: 200GiB, io: {profile: video, rate: 10}}]
  - name: web
    count: 8
    cores: 0.5
    memory: 1GiB
    cpu: 40%
    volumes: [{size: 30GiB, io: {profile: web, rate: 150}, slo: {p99: 10ms}}]
  - name: files
    count: 6
    cores: 0.25
    memory: 512MiB
    cpu: 20%
    volumes: [{size: 120GiB, io: {profile: fileserver, rate: 15}, slo: {p99: 250ms}}]
  - name: mail
    count: 6
    cores: 0.5
    memory: 1GiB
    cpu: 30%
    volumes: [{size: 40GiB, io: {profile: email, rate: 100}, slo: {p99: 20ms}}]
  - name: build
    kind: container
    count: 4
    cores: 0.5
    memory: 512MiB
    cpu: 90%
    volumes: [{size: 20GiB, io: {profile: compile, rate: 200}, slo: {mean: 5ms}}]

sweep:
  policy: [first-fit, best-fit, spread, random, power-aware, io-aware]
replications: 3

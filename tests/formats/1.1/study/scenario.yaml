# Something of every kind, so that each table has rows and each figure a value.
version: 1
description: A migration, a missed SLO and a failure
duration: 60s
window: 30s
idle_hosts: on
hosts:
  - name: rack
    count: 3
    model: {cores: 4, mips: 1000, memory: 8GiB, power: [100W, 200W], io_cpu: none,
            purchase: 5000, embodied_carbon: 1t, service_life: 5y}
    devices: [samsung-840-pro]
stores: [{name: pool, kind: pool, device: samsung-840-pro, nodes: 3}]
facility: {pue: 1.5, carbon: 300, price: 0.2}
migration: {host_cpu: 0%, slowdown: 0%}
guests:
  - {name: steady, cores: 2, cpu: {trace: cpu.txt, interval: 30s}, memory: 100MB}
  - name: web
    memory: 100MB
    volumes:
      - {name: logs, size: 16MiB, io: {trace: trace.csv}, slo: {p99: 1us}}
      - name: data
        size: 16MiB
        storage: pool
        io: {rw: randwrite, bs: 8k, rate: 20, number_ios: 200}
        probe: {every: 25s, io: {rw: randread, number_ios: 10}}
        slo: {available_read_iops: 1}
  - {name: job, work: 10s, cpu: 100%, memory: 100MB}
policy: {name: process, command: [python3, mover.py], interval: 20s, label: mover}
sweep:
  case:
    - {name: calm}
    - {name: failing, failures: [{device: pool/0, at: 50s}]}
replications: 2

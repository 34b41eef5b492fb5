# Something of every kind, so that each table has rows and each figure a value.
version: 1
duration: 60s
window: 30s
idle_hosts: on
hosts:
  - name: rack
    count: 3
    model: {cores: 4, mips: 1000, memory: 8GiB, power: [100W, 200W]}
    devices: [calibrated.yaml, seagate-st1000dm003]
stores: [{name: pool, kind: pool, device: samsung-840-pro, nodes: 2}]
facility: {pue: 1.5, carbon: 300, price: 0.2}
guests:
  - {name: steady, cores: 2, cpu: {trace: cpu.txt, interval: 30s}}
  - name: web
    volumes:
      - {size: 1GiB, io: {trace: trace.csv}, slo: {p99: 10s}}
      - {size: 1GiB, storage: pool, io: {rw: randwrite, bs: 8k, rate: 20, number_ios: 200}}
  - {name: job, work: 10s, cpu: 100%}
sweep: {policy: [first-fit, spread]}
replications: 2

# Three replicas against a 4+2 erasure code, on HDDs and on flash, through the loss of a node. It needs no outside data.
# docs/guides/redundancy.md explains the results.
version: 1
name: Replicas or erasure coding
duration: 10min

hosts:
  - {name: compute, count: 2, model: {base: generic-16-core, link: 25Gbit/s}}

stores:
  - name: ceph
    kind: pool
    device: nearline-20tb
    nodes: 8
    drives: 4
    link: 25Gbit/s
    power: [120W, 280W]
    rebuild_rate: 400MB/s

guests:
  - name: vm
    count: 8
    cores: 4
    memory: 16GiB
    cpu: 30%
    volumes:
      - {storage: ceph, size: 16GiB, io: {rw: randrw, rwmixread: 70, bs: 4k, rate: 40, arrivals: poisson}, slo: {p99: 100ms}}

failures:
  - {host: ceph-3, at: 2min}

sweep:
  stores.ceph.device: [nearline-20tb, samsung-pm9a3]
  case:
    - {name: replicas, stores.ceph.replicas: 3}
    - {name: erasure, stores.ceph.erasure: 4+2}

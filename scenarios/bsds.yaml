# The experiment of Ravandi and Papapanagiotou, "A Self-Learning Scheduling in Cloud Software Defined Block Storage":
# volumes come and go on nine back ends. docs/papers/bsds.md explains the results.
version: 1
name: Self-learning scheduling of block volumes
step: 20s
# bsds learns for 90 minutes, and the volumes that it took meanwhile are gone after 94.
warm_up: 94min
duration: 130min
idle_hosts: on

hosts:
  - {name: slow, count: 2, model: hp-ml110-g5, devices: [{base: seagate-st1000dm003, rpm: 5400}]}
  - {name: small, count: 3, model: hp-ml110-g5, devices: [{base: seagate-st1000dm003, capacity: 250GB}]}
  - {name: large, count: 4, model: hp-ml110-g5, devices: [seagate-st1000dm003]}

# Three classes of volume, 36 requests in 200 s in all. The objectives are the same shares of what a probe gets on an
# idle drive as the paper's read objectives are of its drives.
guests:
  - &class
    name: bronze
    count: 520
    cores: 0.1
    memory: 64MiB
    every: {distribution: exponential, mean: 16.7s}
    lifetime: {distribution: uniform, mean: 180s, spread: 11%}
    volumes:
      - &volume
        size: 5GB
        slo: {available_read_iops: 120, available_write_iops: 60}
        probe: {every: 20s, io: {rw: randrw, rwmixread: 70, bs: 4k, size: 40MiB, io_size: 2MiB, iodepth: 16}}
        io: {rw: randrw, bs: 4k, size: 128MiB, time_based: true, iodepth: 1, rate_iops: 20}
  - <<: *class
    name: silver
    volumes: [{<<: *volume, size: 10GB, slo: {available_read_iops: 140, available_write_iops: 68}}]
  - <<: *class
    name: gold
    volumes: [{<<: *volume, size: 15GB, slo: {available_read_iops: 160, available_write_iops: 52}}]

replications: 10
sweep:
  policy:
    - cinder
    - spread
    - {name: bsds, training: 90min, assessment: efficiency-first}
    - {name: bsds, training: 90min, assessment: qos-first}
    - {name: bsds, training: 90min, assessment: strict-qos}

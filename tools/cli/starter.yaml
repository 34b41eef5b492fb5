# A starter scenario. 'iowatt run' on this file compares three policies, and 'iowatt validate' checks it.
# 'iowatt manual keys' lists every key, and 'iowatt schema' gives editors the same.
version: 1
duration: 10min               # Left out: until the last trace or job ends.
step: 10s

hosts:
  - name: rack
    count: 4
    model: hp-ml110-g5        # 'iowatt list hosts'; or a file, or {base: hp-ml110-g5, memory: 8GiB}
    devices: [seagate-st1000dm003, samsung-840-pro]   # 'iowatt list devices'

guests:
  - name: mail
    count: 2
    cores: 1
    memory: 1GiB
    cpu: 30%                  # Or a trace: {trace: "${IOWATT_DATA}/planetlab/20110303/*"}
    volumes:
      - size: 40GiB
        io: {profile: email, rate: 100}   # 'iowatt list profiles'; or your own: {trace: my-trace.csv}
        slo: {p99: 20ms}      # Judged each minute.

  - name: backup
    kind: container
    count: 2
    cores: 0.5
    memory: 512MiB
    cpu: 10%
    volumes:
      - size: 300GiB
        io: {rw: write, bs: 1m, rate_iops: 10}   # fio's words.

sweep:                        # Each combination is a run. Any key may be swept, as in hosts.rack.count.
  policy: [first-fit, spread, power-aware]       # 'iowatt list policies'
replications: 3               # Seeds for each, which give confidence intervals.

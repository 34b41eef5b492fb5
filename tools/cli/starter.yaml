# A starter scenario. 'iowatt run' on this file compares three policies, and 'iowatt validate' checks it.
# 'iowatt manual keys' lists every key, and 'iowatt schema' gives editors the same.
version: 1
duration: 2min                # Left out: until the last trace or job ends.
fidelity: auto                # Samples the requests. For figures that you publish: request.

hosts:
  - name: rack
    count: 4
    model:                    # 'iowatt list hosts'; or a file, such as a SPECpower result.
      base: hpe-dl325-gen10-plus          # 64 cores.
      memory: 512GiB
      io_cpu: io-uring
    devices: [nearline-20tb, solidigm-d7-p5510]   # An HDD and an NVMe SSD: 'iowatt list devices'

guests:
  - name: mail
    count: 4
    cores: 8
    memory: 32GiB
    cpu: 30%                  # Or a trace: {trace: "${IOWATT_DATA}/planetlab/20110303/*"}
    volumes:
      - size: 400GiB
        io: {profile: email, rate: 500, iodepth: 8}   # 'iowatt list profiles'; or your own: {trace: my-trace.csv}
        slo: {p99: 5ms}       # Judged each minute.

  - name: backup
    kind: container
    count: 2
    cores: 4
    memory: 8GiB
    cpu: 10%
    volumes:
      - size: 6TB
        io: {rw: write, bs: 1m, rate_iops: 40}   # fio's words.

sweep:                        # Each combination is a run. Any key may be swept, as in hosts.rack.count.
  policy: [first-fit, spread, power-aware]       # 'iowatt list policies'
replications: 3               # Seeds for each, which give confidence intervals.

# A day of 10,000 hosts and 50,000 guests, each with a volume, under a consolidating policy. It needs IOWATT_DATA.
version: 1
name: A day of a large fleet
duration: 1d
step: 5min
fidelity: auto
overcommit: {cpu: 8}

hosts:
  - name: host
    count: 10000
    model: [{base: hp-ml110-g4, memory: 16GiB}, {base: hp-ml110-g5, memory: 16GiB}]
    devices: [samsung-840-pro]

guests:
  - name: vm
    count: 50000
    mips: 1000
    memory: 1GiB
    dirty_rate: 5MB/s
    cpu: {trace: "${IOWATT_DATA}/planetlab/20110303/*", interpolate: true}
    volumes: [{size: 4GiB, io: {profile: web, rate: 20}, slo: {p99: 5ms}}]

policy: thr-mmt

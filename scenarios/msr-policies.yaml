# Six volumes of the MSR Cambridge traces, four times each, on hosts that have an HDD and an SSD.
# It needs IOWATT_DATA. docs/scenarios.md explains the results.
version: 1
name: Placement policies on MSR traces
step: 10s

hosts:
  - name: rack
    count: 12
    model: [hp-ml110-g4, hp-ml110-g5]
    devices: [seagate-st1000dm003, samsung-840-pro]

guests:
  - {name: monitor, count: 4, cores: 0.5, memory: 1GiB, cpu: 40%, volumes: [{io: {trace: "${IOWATT_DATA}/msr/hm_0.csv"}, slo: &slo {p99: 20ms}}]}
  - {name: media, count: 4, cores: 0.5, memory: 1GiB, cpu: 20%, volumes: [{io: {trace: "${IOWATT_DATA}/msr/mds_0.csv"}, slo: *slo}]}
  - {name: projects, count: 4, cores: 0.5, memory: 1GiB, cpu: 30%, volumes: [{io: {trace: "${IOWATT_DATA}/msr/proj_0.csv"}, slo: *slo}]}
  - {name: research1, count: 4, cores: 0.5, memory: 1GiB, cpu: 10%, volumes: [{io: {trace: "${IOWATT_DATA}/msr/rsrch_1.csv"}, slo: *slo}]}
  - {name: research2, count: 4, cores: 0.5, memory: 1GiB, cpu: 10%, volumes: [{io: {trace: "${IOWATT_DATA}/msr/rsrch_2.csv"}, slo: *slo}]}
  - {name: web-dev, count: 4, cores: 0.5, memory: 1GiB, cpu: 20%, volumes: [{io: {trace: "${IOWATT_DATA}/msr/wdev_1.csv"}, slo: *slo}]}

sweep:
  policy: [first-fit, best-fit, spread, random, power-aware]

# Six volumes of the MSR Cambridge traces, four times each, on hosts that have an HDD and an SSD.
# It needs IOWATT_DATA. docs/guides/policies.md explains the results.
version: 1
name: Placement policies on MSR traces
step: 10s

hosts:
  - name: rack
    count: 12
    model: [hp-ml110-g4, hp-ml110-g5]
    devices: [seagate-st1000dm003, samsung-840-pro]

guests:
  - &server
    name: monitor
    count: 4
    cores: 0.5
    memory: 1GiB
    cpu: 40%
    volumes: [{io: {trace: "${IOWATT_DATA}/msr/hm_0.csv", stagger: 20s}, slo: &slo {p99: 20ms}}]
  - <<: *server
    name: media
    cpu: 20%
    volumes: [{io: {trace: "${IOWATT_DATA}/msr/mds_0.csv", stagger: 20s}, slo: *slo}]
  - <<: *server
    name: projects
    cpu: 30%
    volumes: [{io: {trace: "${IOWATT_DATA}/msr/proj_0.csv", stagger: 20s}, slo: *slo}]
  - <<: *server
    name: research1
    cpu: 10%
    volumes: [{io: {trace: "${IOWATT_DATA}/msr/rsrch_1.csv", stagger: 20s}, slo: *slo}]
  - <<: *server
    name: research2
    cpu: 10%
    volumes: [{io: {trace: "${IOWATT_DATA}/msr/rsrch_2.csv", stagger: 20s}, slo: *slo}]
  - <<: *server
    name: web-dev
    cpu: 20%
    volumes: [{io: {trace: "${IOWATT_DATA}/msr/wdev_1.csv", stagger: 20s}, slo: *slo}]

sweep:
  policy: [first-fit, best-fit, spread, random, power-aware, io-aware]

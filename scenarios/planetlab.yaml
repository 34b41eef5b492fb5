# The consolidation benchmark of Beloglazov and Buyya, as CloudSim 3.0.3 runs it. It needs IOWATT_DATA.
# docs/papers/consolidation.md sets the results beside CloudSim's.
version: 1
name: The PlanetLab consolidation benchmark
duration: 24h5min
warm_up: 5min   # CloudSim bills nothing until its first decision.
step: 5min

# CloudSim counts memory at the first placement only. Use --set overcommit.memory=1 to count it always.
overcommit: {cpu: unlimited, memory: unlimited}
migration: {reserved: 50%, slowdown: 10%, host_cpu: 0}

hosts:
  - name: host
    count: 800
    model: [hp-ml110-g4, hp-ml110-g5]

# A VM for each file, in four blocks. For another day, change the first `trace`. CloudSim destroys a VM as soon as it
# asks for no CPU, and `until_idle` does the same; --set 'guests.*.cpu.until_idle=false' keeps them all.
guests:
  - name: high-cpu
    count: all
    mips: 2500
    memory: 870MB
    cpu: &day {trace: "${IOWATT_DATA}/planetlab/20110303/*", interpolate: true, until_idle: true, part: 1/4}
  - {name: extra-large, count: all, mips: 2000, memory: 1740MB, cpu: {<<: *day, part: 2/4}}
  - {name: small, count: all, mips: 1000, memory: 1740MB, cpu: {<<: *day, part: 3/4}}
  - {name: micro, count: all, mips: 500, memory: 613MB, cpu: {<<: *day, part: 4/4}}

sweep:
  policy: [thr-mmt, iqr-mmt, mad-mmt, lr-mmt]

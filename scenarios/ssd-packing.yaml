# Packs 1,000 generated workloads onto as few SSDs as keep each within 5% of the bandwidth that it gets alone.
# The policies train themselves on first use. docs/papers/gray-box.md explains the results.
version: 1
name: Packing workloads onto SSDs
duration: 2s
step: 2s
window: 2s

hosts:
  - name: server
    count: 125
    model: {base: generic-16-core, boot_time: 0, boot_energy: 0}
    devices: [{base: samsung-870-evo, count: 8}]

guests:
  - name: tenant
    kind: container
    count: 1000
    cores: 0.1
    memory: 256MiB
    volumes:
      - size: 50GiB
        slo: {bandwidth_loss: 5%}
        io:
          rw: randrw
          size: 64m
          time_based: true
          rate_process: poisson
          vary:                     # each tenant draws its own; alone it takes 1% to 30% of a drive
            seed: 1
            rwmixread: 0..100
            percentage_random: 0..100
            iodepth: 1..64
            blockalign: [4k, 4k, 512]
            sizes:
              - {bs: 4k, rate: 1000..30000}
              - {bssplit: "4k/50:8k/50", rate: 900..27000}
              - {bs: 6k, rate: 900..27000}
              - {bs: 16k, rate: 350..10000}
              - {bs: 18k, rate: 300..9000}
              - {bssplit: "4k/60:64k/40", rate: 200..6000}
              - {bs: 128k, rate: 40..1300}
            bursts:
              - {}
              - {arrivals: on-off, on_time: 100ms..400ms, off_time: 100ms..400ms, phase: random}

sweep:
  policy: [quota, weighted-mean, gray-box, first-fit]

# Containers that start quiet and grow until they would saturate a shared SSD. A policy that places once cannot know
# that; mape-k notices and moves them. docs/papers/mape-k.md explains the results.
version: 1
name: Containers whose I/O grows
duration: 200s
step: 1s
window: 5s

hosts:
  - name: node
    count: 4
    model: {base: generic-16-core, boot_time: 0, boot_energy: 0}
    devices: [{base: samsung-850-evo, count: 2}]

guests:
  - name: app
    kind: container
    count: 16
    cores: 0.5
    memory: 256MiB
    cpu: 30%
    volumes:
      - size: 512MiB
        slo: {bandwidth_loss: 10%, tolerance: 10%}
        io:
          arrivals: diurnal
          period: 400s
          amplitude: 90%
          vary:
            iodepth: 2..16
            application:
              - {profile: web, rate: 1500..3500}
              - {profile: email, rate: 1500..3500}
              - {profile: fileserver, rate: 3000..6000}
              - {profile: video, rate: 50..120}

sweep:
  policy: [first-fit, spread, gray-box, mape-k]

# Heads are parked for nearly all of the day, with hundreds of wake-ups.
version: 1
duration: 1d
hosts:
  - {name: h, model: hpe-dl325-gen10, devices: [{base: seagate-constellation-es3, doze_after: 5s, spin_down: 10min}]}
guests:
  - {name: g, volumes: [{io: {rw: randread, rate: 0.01, arrivals: poisson}}]}

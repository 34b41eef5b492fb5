# Section 5.2 of Ouarnoughi et al., "Integrating I/Os in Cloudsim for Performance and Energy Estimation".
# It needs IOWATT_DATA. docs/papers/video-transcoding.md explains the results.
version: 1
name: Video transcoding, with and without I/O
fidelity: fluid
step: 1min
# The images are written in the warm-up, and the figures cover one pass of the 50-minute traces.
warm_up: 25min
duration: 75min

hosts:
  - name: server
    count: 145
    # The paper's k = 0.7. It gives no Pmax; the authors' simulator uses 90 W.
    model: {cores: 8, mips: 3700, idle_power: 63W, max_power: 90W}

guests:
  - name: transcoder
    count: 290
    cores: 1
    memory: 1GB
    image: 20GB
    cpu: {includes_io: true, loop: true}
    volumes: [{size: 10GB, io: {loop: true}}]

sweep:
  # A host has memory for just the VMs of its case. The CPU trace is of all 8 cores, so a VM has 8/n times as much.
  case:
    - name: 2-hdd
      hosts.0.model.memory: 2GB
      hosts.0.devices: [seagate-st1000dm003]
      guests.0.cpu.trace: ${IOWATT_DATA}/video-transcoding/2-vms-per-host/host-cpu.txt
      guests.0.cpu.factor: 4
      guests.0.volumes.0.io.trace: ${IOWATT_DATA}/video-transcoding/2-vms-per-host/hdd-vm*.csv
    - name: 2-ssd
      hosts.0.model.memory: 2GB
      hosts.0.devices: [{base: samsung-840-pro, idle_power: 0.07W}]
      guests.0.cpu.trace: ${IOWATT_DATA}/video-transcoding/2-vms-per-host/host-cpu.txt
      guests.0.cpu.factor: 4
      guests.0.volumes.0.io.trace: ${IOWATT_DATA}/video-transcoding/2-vms-per-host/ssd-vm*.csv
    - name: 4-hdd
      hosts.0.model.memory: 4GB
      hosts.0.devices: [seagate-st1000dm003]
      guests.0.cpu.trace: ${IOWATT_DATA}/video-transcoding/4-vms-per-host/host-cpu.txt
      guests.0.cpu.factor: 2
      guests.0.volumes.0.io.trace: ${IOWATT_DATA}/video-transcoding/4-vms-per-host/hdd-vm*.csv
    - name: 4-ssd
      hosts.0.model.memory: 4GB
      hosts.0.devices: [{base: samsung-840-pro, idle_power: 0.07W}]
      guests.0.cpu.trace: ${IOWATT_DATA}/video-transcoding/4-vms-per-host/host-cpu.txt
      guests.0.cpu.factor: 2
      guests.0.volumes.0.io.trace: ${IOWATT_DATA}/video-transcoding/4-vms-per-host/ssd-vm*.csv
    - name: 6-hdd
      hosts.0.model.memory: 6GB
      hosts.0.devices: [seagate-st1000dm003]
      guests.0.cpu.trace: ${IOWATT_DATA}/video-transcoding/6-vms-per-host/host-cpu.txt
      guests.0.cpu.factor: 1.33333
      guests.0.volumes.0.io.trace: ${IOWATT_DATA}/video-transcoding/6-vms-per-host/hdd-vm*.csv
    - name: 6-ssd
      hosts.0.model.memory: 6GB
      hosts.0.devices: [{base: samsung-840-pro, idle_power: 0.07W}]
      guests.0.cpu.trace: ${IOWATT_DATA}/video-transcoding/6-vms-per-host/host-cpu.txt
      guests.0.cpu.factor: 1.33333
      guests.0.volumes.0.io.trace: ${IOWATT_DATA}/video-transcoding/6-vms-per-host/ssd-vm*.csv
    - name: 8-hdd
      hosts.0.model.memory: 8GB
      hosts.0.devices: [seagate-st1000dm003]
      guests.0.cpu.trace: ${IOWATT_DATA}/video-transcoding/8-vms-per-host/host-cpu.txt
      guests.0.cpu.factor: 1
      guests.0.volumes.0.io.trace: ${IOWATT_DATA}/video-transcoding/8-vms-per-host/hdd-vm*.csv
    - name: 8-ssd
      hosts.0.model.memory: 8GB
      hosts.0.devices: [{base: samsung-840-pro, idle_power: 0.07W}]
      guests.0.cpu.trace: ${IOWATT_DATA}/video-transcoding/8-vms-per-host/host-cpu.txt
      guests.0.cpu.factor: 1
      guests.0.volumes.0.io.trace: ${IOWATT_DATA}/video-transcoding/8-vms-per-host/ssd-vm*.csv
  io: [true, false]
  hosts.0.model.io_load_of: [core, host]

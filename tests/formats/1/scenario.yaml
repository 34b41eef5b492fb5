version: 1
duration: 20s
hosts: [{name: rack, count: 2, model: {base: hp-ml110-g5, io_cpu: model.json}, devices: [drive.yaml]}]
guests: [{name: web, count: 2, cpu: 30%, volumes: [{size: 1GiB, io: {profile: web, rate: 50}, slo: {p99: 20ms}}]}]
sweep: {policy: [first-fit, spread]}

# Right (run.md: nothing of the warm-up reaches a figure): io.issued 2,000 (200/s x 10 s), work_done_share 0.5.
version: 1
duration: 100s
warm_up: 90s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W]}, devices: [samsung-pm9a3]}]
guests: [{volumes: [{max_iops: 100, io: {rw: randread, rate: 200}}]}]

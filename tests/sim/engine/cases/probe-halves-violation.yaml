# Right: the mean is missed all the time, so violation_time_share 1, judged_s 120, violating.
version: 1
duration: 120s
hosts: [{model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}, devices: [samsung-pm9a3]}]
guests:
  - volumes:
      - io: {rw: randread, rate: 10}
        probe: {every: 10s, io: {rw: randread, number_ios: 1}}
        slo: {mean: 1us, available_read_iops: 1, tolerance: 60%}

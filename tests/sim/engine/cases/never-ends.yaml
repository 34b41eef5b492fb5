# Right: ends at 5 h with one unfinished job, as its only host is gone for good.
version: 1
hosts: [{name: a, model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}}, {name: h, count: 40, model: {cores: 4, memory: 16GiB, power: [100W, 200W], link: 100MB/s}}]
guests: [{host: a, cpu: 100%, work: 10h}]
failures: [{host: a, at: 5h}, {host: "h-*", mtbf: 1h, repair: 1h}]

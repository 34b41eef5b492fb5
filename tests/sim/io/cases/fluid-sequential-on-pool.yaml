# 512 KiB in flight lie in one or two 4 MiB objects, so about one HDD works at a time; request gives 221 MB/s.
version: 1
duration: 120s
hosts: [{model: {base: generic-16-core, link: 10GB/s}}]
stores: [{name: s, kind: pool, nodes: 8, replicas: 1, link: 10GB/s, device: nearline-20tb}]
guests: [{volumes: [{size: 1TB, storage: s, io: {rw: read, bs: 64k, iodepth: 8}}]}]
sweep: {fidelity: [request, fluid, auto]}

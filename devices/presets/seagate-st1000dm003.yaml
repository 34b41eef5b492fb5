version: 1
kind: hdd
description: Seagate Barracuda ST1000DM003 1 TB, 7,200 rpm
capacity: 1TB
outer_rate: 128MB/s
inner_rate: 80%
destage_after: 25ms
destage_hold: 35ms
active_power: 5.9W
idle_power: 3.36W
doze_power: 2.8W
standby_power: 0.63W

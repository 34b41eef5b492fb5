version: 1
base: samsung-840-pro
capacity: 64GiB

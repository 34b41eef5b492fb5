# The means by request, 1.1 to 2.6 s on the HDDs, within the stated factor of 2.
version: 1
duration: 2h
hosts:
  - {name: h, model: hpe-dl325-gen10, devices: [seagate-constellation-es3]}
guests:
  - {name: cp, volumes: [{io: {trace: "${IOWATT_DATA}/cloudphysics/cloudPhysicsIO.csv"}, slo: {mean: 50ms}}]}
sweep: {fidelity: [request, fluid], hosts.h.devices: [seagate-constellation-es3, nearline-20tb, seagate-st1000dm003, samsung-pm9a3]}

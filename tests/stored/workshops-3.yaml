# Workshops: no class may take over a workshop, and friends may stay together.
name: Workshops

items:
  robotics: 4
  pottery: 4
  theatre: 5

quotas:
  - {groups: [5a, 5b, 6a], seats: 2}               # without `items`, in every workshop
  - {groups: [6a], items: [robotics], minimum: 2}  # the older pupils look after the tools

agents:
  ana: {preferences: [robotics, pottery, theatre], groups: [5a]}
  ben: {preferences: [robotics, pottery, theatre], groups: [5a]}
  cho: {preferences: [robotics, theatre, pottery], groups: [5a]}
  dev: {preferences: [pottery, robotics, theatre], groups: [5a]}
  eli: {preferences: [robotics, theatre, pottery], groups: [5b]}
  fay and gus:                                     # a team: one list, and a seat for each
    members: [fay, gus]
    preferences: [pottery, theatre, robotics]
    groups: [5b]
  hal: {preferences: [pottery, robotics, theatre], groups: [6a]}
  ida: {preferences: [theatre, robotics, pottery], groups: [6a]}
  jon: {preferences: [robotics, theatre, pottery], groups: [6a]}

# A charter network's lottery: siblings first, reserved seats, extra tickets, and twins.
name: Charter schools

items:
  north: {seats: 3, prefers: [cho]}     # cho has a sister at north
  south: 2

reserves:
  - {group: low-income, seats: 40%}     # at least 40% of each school, rounded up

agents:
  ana: {preferences: [north, south], groups: [low-income]}
  cho: {preferences: [north, south]}
  dev: {preferences: [north, south], weight: 2}       # turned away last year, so two tickets
  fay: {preferences: [north], groups: [low-income]}
  gus: {preferences: [south, north]}
  hal: {preferences: [south, north], groups: [low-income]}
  ruiz: {preferences: [south, north], members: [ben, eva]}     # twins

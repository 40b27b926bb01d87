# Three days, and a workshop on each for every pupil. See docs/reference/slots.md.
name: Project week
slots: [Mon, Tue, Wed]
items:
  robotics: 2
  pottery: {seats: 3, in: [Mon, Wed]}
  drama: {seats: 4, minimum: 2, optional: true}
  football: {seats: {Mon: 2, Tue: 4, Wed: 4}}
  climbing: {seats: 2, in: [Tue, Wed]}
  cooking: 3
clashes:
  - [football, climbing]        # one sport at most
unlisted: last
agents:
  ana: {preferences: [robotics, pottery, climbing, drama], details: {class: 5a}}
  ben: {preferences: [robotics, football, climbing, cooking], details: {class: 5a}}
  cho: {preferences: [pottery, robotics, drama], in: [Mon, Tue], details: {class: 5a}}
  dev: {preferences: [robotics, climbing, cooking, football], details: {class: 5a}}
  eva: {preferences: [drama, robotics, pottery, cooking], details: {class: 5b}}
  fay: {preferences: [robotics, drama, football, pottery], details: {class: 5b}}
  gus: {preferences: [climbing, robotics, cooking, drama], details: {class: 5b}}
  hal:
    preferences: {Mon: [cooking, pottery], Tue: [robotics, football], Wed: [robotics, pottery]}
    details: {class: 5b}

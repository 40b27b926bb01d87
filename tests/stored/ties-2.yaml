# Tied preferences and coarse classes: returning students come before new ones, and a lottery
# decides within each class. Ana is as happy in the attic as by the garden, so the garden room can
# go to Ben, who wants nothing else.
name: Rooms

items: {attic: 1, garden: 1, street: 2}

agents:
  ana: [[attic, garden], street] # an inner list is a tie
  ben: [garden]
  cho: [attic, street]
  dev: [[garden, street]]
  eli: [garden, [attic, street]]

priority:
  rankings:
    - order: [[ana, ben], [cho, dev, eli]]

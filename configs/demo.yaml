# The piece that `scorefollowd demo` and the help patches play: a minuet for piano, with bells and reverberation.
title: Minuet in G, with bells
score: ../scores/minuet.musicxml
instrument: piano
input:
  kind: midi
cues:
  - name: opening
    at: {bar: 1}
    actions:
      - {send: /reverb/time, args: [1200]}
      - {send: /mix/wet, args: [0.0]}
      - {send: /bell/note, args: [79]}
  - name: echo
    at: {bar: 4}
    actions:
      - {send: /bell/note, args: [91]}
      - {send: /bell/note, args: [86], after: 1 beat}
      - {send: /bell/note, args: [83], after: 2 beats}
  - name: question
    at: {bar: 8}
    actions:
      - {send: /bell/note, args: [81]}
      - {send: /bell/note, args: [86], after: 200ms}
  - name: bloom
    at: {bar: 11}
    actions:
      - {send: /reverb/time, args: [3000]}
      - {send: /bell/note, args: [88]}
      - {ramp: /mix/wet, from: 0, target: 1, over: 12 beats}
  - name: answer
    at: {bar: 16}
    actions:
      - {send: /bell/note, args: [79]}
      - {send: /bell/note, args: [74], after: 1 beat}
  - name: bright
    at: {label: B}
    actions:
      - {send: /reverb/time, args: [800]}
      - {send: /bell/note, args: [95]}
  - name: climb
    at: {bar: 21}
    actions:
      - {send: /bell/note, args: [81]}
      - {send: /bell/note, args: [85], after: 1 beat}
      - {send: /bell/note, args: [88], after: 2 beats}
  - name: summit
    at: {bar: 24}
    actions:
      - {send: /reverb/time, args: [5000]}
      - {send: /bell/note, args: [86]}
  - name: homeward
    at: {bar: 29}
    actions:
      - {send: /bell/note, args: [74]}
      - {ramp: /mix/wet, from: 1, target: 0.4, over: 6 beats}
  - name: farewell
    at: {bar: 32}
    actions:
      - {send: /reverb/time, args: [8000]}
      - {send: /bell/note, args: [79]}
      - {send: /bell/note, args: [83], after: 150ms}
      - {send: /bell/note, args: [86], after: 300ms}

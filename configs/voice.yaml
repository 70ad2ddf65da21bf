# The voice follower. Set `transpose` to the singer's key: -12 for a low voice.
title: Amazing Grace, for voice and drone
score: ../scores/new-britain.asco
instrument: voice
input:
  kind: audio
follower: {name: voice, trigger_cents: 40}
marks:
  - {at: {label: lost}, weight: 2}   # twice as dear to skip
cues:
  - name: grace
    at: {label: grace}
    actions:
      - {send: /reverb/time, args: [3000]}
      - {send: /bell/note, args: [55], after: 1 beat}
  - name: saved
    at: {label: saved}
    actions:
      - {ramp: /mix/wet, from: 0.2, target: 0.7, over: 7 beats}
  - name: lost
    at: {label: lost}
    actions:
      - {send: /bell/note, args: [79], after: 1 beat}
  - name: blind
    at: {label: blind}
    actions:
      - {send: /reverb/time, args: [7000]}
  - name: see
    at: {label: see}
    actions:
      - {send: /bell/note, args: [67]}
      - {ramp: /mix/wet, from: 0.7, target: 0, over: 5s}

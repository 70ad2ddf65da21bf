# The matcher follower: chords in any voicing, two trills, a glissando, and a repeat that may be left out.
title: Sarabande, for keyboard and resonance
score: ../scores/sarabande.asco
instrument: piano
follower: {name: matcher, delay: 100ms}
cues:
  - name: strain
    at: {label: strain}
    actions:
      - {send: /reverb/time, args: [2000]}
  - name: cadence
    at: {label: cadence}
    actions:
      - {send: /bell/note, args: [81]}
  - name: second
    at: {label: second}
    actions:
      - {ramp: /mix/wet, from: 0.2, target: 0.7, over: 9 beats}
  - name: sweep
    at: {label: sweep}
    actions:
      - {send: /reverb/time, args: [8000]}
  - name: close
    at: {label: close}
    actions:
      - {send: /bell/note, args: [86], after: 3 beats}
      - {ramp: /mix/wet, from: 0.7, target: 0, over: 8 beats}

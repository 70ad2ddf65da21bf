# An instrument at a microphone. The score is text, and the cues hang on its labels.
title: Heron, for flute and delay
score: ../scores/heron.asco
instrument: flute
tuning: 440
input:
  kind: audio
marks:
  - {at: {label: flight}, wait: true}   # the player may take any time over the breath before it
cues:
  - name: standing
    at: {label: standing}
    actions:
      - {send: /reverb/time, args: [2500]}
      - {send: /delay/feedback, args: [0.0]}
  - name: reflection
    at: {bar: 4}
    actions:
      - {send: /bell/note, args: [81]}
      - {send: /bell/note, args: [76], after: 1.5 beats}
  - name: wading
    at: {label: wading}
    actions:
      - {ramp: /delay/feedback, from: 0, target: 0.6, over: 8 beats}
  - name: ripples
    at: {label: ripples}
    missed: skip                        # of no use once the trill is over
    actions:
      - {send: /bell/note, args: [88]}
      - {send: /bell/note, args: [93], after: 250ms}
  - name: flight
    at: {label: flight}
    actions:
      - {send: /reverb/time, args: [6000]}
      - {ramp: /mix/wet, from: 0.2, target: 1, over: 4 beats}
  - name: gliding
    at: {label: gliding}
    actions:
      - {send: /freeze, args: [1]}
  - name: landing
    at: {label: landing}
    actions:
      - {send: /freeze, args: [0]}
      - {ramp: /delay/feedback, from: 0.6, target: 0, over: 8 beats}
  - name: still
    at: {label: still}
    actions:
      - {send: /bell/note, args: [74]}
      - {ramp: /mix/wet, from: 1, target: 0, over: 4s}

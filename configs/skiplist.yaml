# The skiplist follower, on a score in the EXPLODE convention: channel 1 is the piano, and each note on
# channels 2 (a drone) and 3 (a bell) goes out as `/explode channel pitch velocity quarters` once it is passed.
title: Prelude in C (Bach), with drone and bell
score: ../scores/prelude.mid
follow: {explode: true}
instrument: piano
follower: {name: skiplist, skip_number: 2, skip_time: 200ms}
marks:
  - {at: {bar: 19}, wait: true}   # the last chord is never passed unheard
cues:
  - name: darker
    at: {bar: 12, beat: 1.25}
    actions:
      - {ramp: /mix/wet, from: 0.2, target: 0.8, over: 8 beats}
  - name: home
    at: {bar: 18, beat: 3}
    actions:
      - {send: /reverb/time, args: [8000]}

# A singer at a microphone. Only the voice is followed; for a man's voice add `transpose: -12`.
title: Greensleeves, for voice and harmoniser
score: ../scores/greensleeves.musicxml
follow: {parts: [Voice]}
instrument: voice
follower: {name: auto, mistakes: few}   # for a singer who keeps to the notes; leave it out for sight-singing
input:
  kind: audio
cues:
  - name: verse
    at: {label: verse}
    actions:
      - {send: /reverb/time, args: [1500]}
      - {send: /drone/note, args: [40]}
  - name: half-close
    at: {bar: 4}
    actions:
      - {send: /drone/note, args: [47]}
  - name: second-line
    at: {bar: 5}
    actions:
      - {send: /drone/note, args: [40]}
      - {ramp: /mix/wet, from: 0, target: 0.5, over: 4 beats}
  - name: close
    at: {bar: 8}
    actions:
      - {send: /bell/note, args: [76]}
  - name: refrain
    at: {label: refrain}
    actions:
      - {send: /reverb/time, args: [4000]}
      - {send: /drone/note, args: [43]}
      - {send: /harmoniser/intervals, args: [-3, -7]}
  - name: refrain-again
    at: {bar: 13}
    actions:
      - {send: /harmoniser/intervals, args: [-3, -12]}
      - {send: /bell/note, args: [86]}
  - name: end
    at: {bar: 16}
    actions:
      - {send: /drone/note, args: [40]}
      - {send: /bell/note, args: [80]}
      - {ramp: /mix/wet, from: 0.5, target: 0, over: 4s}

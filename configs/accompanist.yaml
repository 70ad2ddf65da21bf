# Play the tune on a MIDI keyboard, and the lute follows: on the venue's MIDI output and as /sf/accompaniment.
title: Greensleeves, with an accompanist
score: ../scores/greensleeves.musicxml
follow: {parts: [Voice]}
input:
  kind: midi
accompaniment:
  parts: [Lute]
  on_stop: wait                         # or continue
cues:
  - name: verse
    at: {label: verse}
    actions:
      - {send: /reverb/time, args: [1500]}
  - name: refrain
    at: {label: refrain}
    actions:
      - {send: /reverb/time, args: [3500]}
  - name: end
    at: {bar: 16}
    actions:
      - {send: /bell/note, args: [80]}

# The openform follower. The player takes the fragments in any order, as often as they like.
# Map /sf/rating to the level of the electronics, and they bloom as each fragment is recognised.
title: Mobile, for clarinet and electronics
score: ../scores/mobile.asco
instrument: clarinet
form: open
input:
  kind: audio
follower: {name: openform, neighbors: 5, gate: 0.4}
cues:
  - name: reeds
    at: {label: reeds}
    actions:
      - {send: /scene, args: [1]}
      - {send: /reverb/time, args: [6000]}
  - name: sparks
    at: {label: sparks}
    actions:
      - {send: /scene, args: [2]}
      - {send: /reverb/time, args: [500]}
  - name: lullaby
    at: {label: lullaby}
    actions:
      - {send: /scene, args: [3]}
      - {send: /reverb/time, args: [3000]}
  - name: stairs
    at: {label: stairs}
    actions:
      - {send: /scene, args: [4]}
      - {send: /reverb/time, args: [1200]}
  - name: call
    at: {label: call}
    actions:
      - {send: /scene, args: [5]}
      - {send: /reverb/time, args: [5000]}
  - name: smoke
    at: {label: smoke}
    actions:
      - {send: /scene, args: [6]}
      - {send: /reverb/time, args: [8000]}
  - name: dance
    at: {label: dance}
    actions:
      - {send: /scene, args: [7]}
      - {send: /reverb/time, args: [800]}
  - name: dusk
    at: {label: dusk}
    actions:
      - {send: /scene, args: [8]}
      - {send: /reverb/time, args: [7000]}

# A follower for each section: auto for the thin opening and close, peaks for the accented tutti between.
title: Procession, for orchestra and cameras
score: ../scores/procession.mid
instrument: orchestra
input:
  kind: audio
follower: auto
sections:
  - {name: distant, at: {label: distant}}
  - name: tutti
    at: {label: tutti}
    follower: {name: peaks, weights: {trumpets: 6, flute: 2}}
  - {name: gone, at: {label: gone}, follower: auto}
cues:
  - {name: flute, at: {bar: 1}, actions: [{send: /camera, args: [1]}]}
  - {name: cellos, at: {bar: 4}, actions: [{send: /camera, args: [2]}]}
  - {name: wide, at: {bar: 7}, actions: [{send: /camera, args: [3]}]}
  - {name: trumpets, at: {bar: 11}, actions: [{send: /camera, args: [4]}]}
  - {name: trombones, at: {bar: 15}, actions: [{send: /camera, args: [5]}]}
  - {name: conductor, at: {bar: 18}, actions: [{send: /camera, args: [6]}]}
  - {name: alone, at: {bar: 19}, actions: [{send: /camera, args: [1]}]}
  - {name: fade, at: {bar: 22}, actions: [{ramp: /light, from: 1, target: 0, over: 4 beats}]}

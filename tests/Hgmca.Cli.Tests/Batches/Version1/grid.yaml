version: 1
out: results
keep: none
simulate:
  nside: 8
  camb: cls.txt
  freq: 30,100,217,353
separate:
  method: gmca
  sources: 3
  sweeps: 10
grid:
  separate.seed: 0..1

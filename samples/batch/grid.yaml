# Four skies, two methods and three seeds of the fit: 24 jobs.
version: 1
out: results
keep: map
simulate:
  nside: 64
  noise-level: 20
separate:
  sources: 5
  sweeps: 50
  random-start: true
grid:
  simulate.seed: 0..3
  separate.method: [hgmca, gmca]
  separate.seed: 0..2

version: 1
out: results
simulate:
  nside: 8
  freq: 30,100,353
  fwhm: 400
  noise-level: 10
apply:
  model: model.fits
  spectrum-bin-width: 7
grid:
  simulate.seed: 0..1

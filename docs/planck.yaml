# Separates Planck's nine channels. Copy this file into the folder of the maps, and run
#
#   hgmca separate --config planck.yaml
#
# As it stands, it fits the sky that this command writes:
#
#   hgmca simulate --instrument planck --beams --noise --nside 512 --out-fwhm 15 --out .
#
# For the real maps, take the values that the comments give.
version: 1
out: cmb.fits
model: cmb-model.fits
checkpoint: cmb-checkpoint.fits

out-fwhm: 15            # real: 5, with the next line
# lmax: 4000
pixel-windows: false    # real: true
remove: dipole          # The channels' zero levels and dipoles are not calibrated alike.

# Units come from the headers. Those of the real 545 and 857 GHz maps are MJy/sr.
channels:
  - map: sky_030GHz.fits    # real: LFI_SkyMap_030_1024_R3.00_full.fits
    freq: 30
    fwhm: 32.29             # arcmin; or a table, as in "beam: FILE"
    noise: 150              # uK_CMB.arcmin
  - {map: sky_044GHz.fits, freq: 44, fwhm: 27.94, noise: 162}    # LFI_SkyMap_044_1024_R3.00_full.fits
  - {map: sky_070GHz.fits, freq: 70, fwhm: 13.08, noise: 210}    # LFI_SkyMap_070_1024_R3.00_full.fits
  - {map: sky_100GHz.fits, freq: 100, fwhm: 9.66, noise: 77.4}   # HFI_SkyMap_100_2048_R3.01_full.fits
  - {map: sky_143GHz.fits, freq: 143, fwhm: 7.22, noise: 33}     # HFI_SkyMap_143_2048_R3.01_full.fits
  - {map: sky_217GHz.fits, freq: 217, fwhm: 4.90, noise: 46.8}   # HFI_SkyMap_217_2048_R3.01_full.fits
  - {map: sky_353GHz.fits, freq: 353, fwhm: 4.92, noise: 154}    # HFI_SkyMap_353-psb_2048_R3.01_full.fits
  - map: sky_545GHz.fits    # real: HFI_SkyMap_545_2048_R3.01_full.fits, with the two lines below
    freq: 545
    fwhm: 4.67
    noise: 806
    # bandpass: HFI_RIMO_R3.00.fits
    # bandpass-extension: BANDPASS_F545
  - map: sky_857GHz.fits    # real: HFI_SkyMap_857_2048_R3.01_full.fits, with the two lines below
    freq: 857
    fwhm: 4.22
    noise: 19000
    # bandpass: HFI_RIMO_R3.00.fits
    # bandpass-extension: BANDPASS_F857

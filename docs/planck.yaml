# Separates Planck's nine channels through their measured beams and bandpasses. Copy this file into a folder with the maps and
# these files from the Planck Legacy Archive:
#
#   LFI_RIMO_R3.31.fits, HFI_RIMO_R3.00.fits, and Bl_T_R3.01_fullsky_100x100.fits and so on from HFI's archive of beams
#
# and run
#
#   hgmca separate --config planck.yaml
#
# As it stands, it fits the sky that this command writes through the same beams:
#
#   L=LFI_RIMO_R3.31.fits H=$(printf ,Bl_T_R3.01_fullsky_%s.fits 100x100 143x143 217x217 353x353 545x545 857x857)
#   hgmca simulate --instrument planck --beams --noise --nside 512 --out-fwhm 15 --out . --true-beam $L,$L,$L$H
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
reference-channel: 5    # 143 GHz, the least noisy channel, fixes the overall scale.

# Units come from the headers. Those of the real 545 and 857 GHz maps are MJy/sr, which their bandpasses convert. The other
# bandpasses serve an ILC that preserves or nulls a spectrum. Each frequency picks its extension of a RIMO.
# Noise is in uK_CMB.arcmin.
channels:
  - map: sky_030GHz.fits    # real: LFI_SkyMap_030_1024_R3.00_full.fits
    freq: 30
    noise: 150
    beam: LFI_RIMO_R3.31.fits
    bandpass: LFI_RIMO_R3.31.fits
  - map: sky_044GHz.fits    # real: LFI_SkyMap_044_1024_R3.00_full.fits
    freq: 44
    noise: 162
    beam: LFI_RIMO_R3.31.fits
    bandpass: LFI_RIMO_R3.31.fits
  - map: sky_070GHz.fits    # real: LFI_SkyMap_070_1024_R3.00_full.fits
    freq: 70
    noise: 210
    beam: LFI_RIMO_R3.31.fits
    bandpass: LFI_RIMO_R3.31.fits
  - map: sky_100GHz.fits    # real: HFI_SkyMap_100_2048_R3.01_full.fits
    freq: 100
    noise: 77.4
    beam: Bl_T_R3.01_fullsky_100x100.fits
    bandpass: HFI_RIMO_R3.00.fits
  - map: sky_143GHz.fits    # real: HFI_SkyMap_143_2048_R3.01_full.fits
    freq: 143
    noise: 33
    beam: Bl_T_R3.01_fullsky_143x143.fits
    bandpass: HFI_RIMO_R3.00.fits
  - map: sky_217GHz.fits    # real: HFI_SkyMap_217_2048_R3.01_full.fits
    freq: 217
    noise: 46.8
    beam: Bl_T_R3.01_fullsky_217x217.fits
    bandpass: HFI_RIMO_R3.00.fits
  - map: sky_353GHz.fits    # real: HFI_SkyMap_353-psb_2048_R3.01_full.fits
    freq: 353
    noise: 154
    beam: Bl_T_R3.01_fullsky_353x353.fits
    bandpass: HFI_RIMO_R3.00.fits
  - map: sky_545GHz.fits    # real: HFI_SkyMap_545_2048_R3.01_full.fits
    freq: 545
    noise: 806
    beam: Bl_T_R3.01_fullsky_545x545.fits
    bandpass: HFI_RIMO_R3.00.fits
  - map: sky_857GHz.fits    # real: HFI_SkyMap_857_2048_R3.01_full.fits
    freq: 857
    noise: 19000
    beam: Bl_T_R3.01_fullsky_857x857.fits
    bandpass: HFI_RIMO_R3.00.fits

# Stands in for the download. The reference maps are at nside 128 and 1 degree. Finer pixels and Planck's own beams make them
# like the public files.
data=$HGMCA_REFERENCE_DATA
finer=(--nside 256 --ordering nested --pixel-windows --quiet)
for band in K Ka Q V W; do
    hgmca convert "$data/wmap9/wmap_band_smth_imap_r7_9yr_${band}_v5.fits" "${finer[@]}" \
        --out "wmap_band_smth_imap_r9_9yr_${band}_v5.fits"
done
for channel in 100:9.66 545:4.67 857:4.22; do
    hgmca convert "$data/real-sky/planck_${channel%:*}GHz.fits" "${finer[@]}" --fwhm 60 --out-fwhm "${channel#*:}" \
        --out "HFI_SkyMap_${channel%:*}_2048_R3.01_full.fits" 2>>stand-ins.txt
done
cp "$data/real-sky/common_mask.fits" mask.fits
cp "$data"/planck-files/COM_PowerSpect_CMB-base-*-theory_R3.01.txt theory.txt

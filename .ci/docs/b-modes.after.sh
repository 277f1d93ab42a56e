# Both results are within two errors of the true r.
[ "$(awk '/^r = / { printf "%d", (($3 - 0.01) ^ 2 < 4 * $5 ^ 2) }' output.txt)" = 11 ]

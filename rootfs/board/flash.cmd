# What U-Boot runs when scripts/flash has started it. The flashable stage sets the names in capitals, ahead of this.

# U-Boot tells a script what it has read from the NAND's id, but not the id. An ordinary CHIP differs in all four sizes.
nand info
setenv right_nand no
if test "${nand_writesize}/${nand_oobsize}/${nand_erasesize}" = ${NAND_GEOMETRY}; then
  nand read.raw ${SCRATCH_RAM} ${LAST_PAGE_OFFSET} 1 && setenv right_nand yes
  nand read.raw ${SCRATCH_RAM} ${NAND_BYTES} 1 && setenv right_nand no
fi
if test ${right_nand} = no; then
  echo "Holoseat: this is not the NAND of a CHIP Pro, so nothing was erased"
  reset
fi

setenv give_up 'echo "Holoseat: the NAND could not be written"; reset'
nand erase.chip || run give_up
nand write.trimffs ${UBI_RAM} ${UBI_OFFSET} ${UBI_BYTES} || run give_up

# "nand write" steps over a bad block, but the SPL reads straight through it. In a partition with no block to spare,
# the write is refused instead, and the SPL finds that place empty and takes the other copy.
setenv written no
for offset in ${U_BOOT_OFFSETS}; do
  setenv mtdparts "mtdparts=sunxi-nand.0:${U_BOOT_BLOCKS_BYTES}@${offset}(copy)"
  if nand write ${U_BOOT_RAM} copy ${U_BOOT_BYTES}; then
    setenv written yes
  else
    nand erase.part copy
  fi
done
test ${written} = yes || run give_up

# The SPL goes last: a board without one falls back to FEL by itself, so a failure can always be flashed over.
# A raw write does not look for a bad block, so a read does. Nor can it be verified, since raw bits may flip.
setenv written no
for offset in ${SPL_OFFSETS}; do
  setenv mtdparts "mtdparts=sunxi-nand.0:${BLOCK_BYTES}@${offset}(copy)"
  nand read ${SCRATCH_RAM} copy ${PAGE_BYTES} && nand write.raw.noverify ${SPL_RAM} copy ${SPL_PAGES} && setenv written yes
done
test ${written} = yes || run give_up

echo "Holoseat: the NAND is written"
reset

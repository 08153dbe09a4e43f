# shellcheck shell=bash disable=SC2034 # used by those who source this
# The CHIP Pro's NAND, a Toshiba TC58NVG2S0H.
PAGE_BYTES=4096
SPARE_BYTES=256
BLOCK_BYTES=262144

# Where scripts/flash puts each file in the board's memory, for flash.scr to find.
SCRIPT_RAM=0x40100000
SPL_RAM=0x40200000
U_BOOT_RAM=0x40400000
UBI_RAM=0x40800000
# The U-Boot that does the flashing is loaded here.
UBI_RAM_END=0x4a000000

# shellcheck shell=bash disable=SC2034 # used by those who source this
# The CHIP Pro's NAND, a Toshiba TC58NVG2S0H.
PAGE_BYTES=4096
SPARE_BYTES=256
BLOCK_BYTES=262144
NAND_BYTES=0x20000000

# The boot ROM looks for an SPL every 64 pages, eight times. Keep the others equal to u-boot.config.
SPL_OFFSETS='0 0x40000 0x80000 0xc0000 0x100000 0x140000 0x180000 0x1c0000'
U_BOOT_OFFSETS='0x800000 0xc00000'
UBI_OFFSET=0x1000000

# Where flash.scr may read a page to.
SCRATCH_RAM=0x40000000
# Where scripts/flash puts each file in the board's memory, for flash.scr to find.
SCRIPT_RAM=0x40100000
SPL_RAM=0x40200000
U_BOOT_RAM=0x40400000
UBI_RAM=0x40800000
# The U-Boot that does the flashing is loaded here.
UBI_RAM_END=0x4a000000

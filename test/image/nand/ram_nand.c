// SPDX-License-Identifier: MIT
// The board's NAND, kept in RAM that Linux does not use. That RAM is a file of the host, so it outlasts QEMU.
#include <linux/io.h>
#include <linux/module.h>
#include <linux/mtd/mtd.h>
#include <linux/mtd/partitions.h>
#include <linux/sizes.h>

/* Keep these equal to memory.js. */
#define PAGES_ADDRESS 0x50000000
#define CONTROL_ADDRESS 0x70000000

/* What this driver shares with Nand.watch in chip.js. */
enum operation { NONE, PROGRAM, ERASE };
static struct control {
	u32 watched, offset, bytes, held;
} *control;
static u8 *pages;
static DEFINE_MUTEX(busy);

static void apply(u32 offset, const u8 *data, u32 bytes)
{
	u8 *cells = pages + offset;
	u32 i;

	if (!data)
		memset(cells, 0xff, bytes);
	else if (!memchr_inv(cells, 0xff, bytes))
		memcpy(cells, data, bytes);
	else /* Programming only clears bits. */
		for (i = 0; i < bytes; i++)
			cells[i] &= data[i];
}

/* Programs a page or, without data, erases a block. A host that watches gets to see it half done. */
static void change(u32 offset, const u8 *data, u32 bytes)
{
	u32 half = bytes / 2;

	guard(mutex)(&busy);
	apply(offset, data, half);
	if (READ_ONCE(control->watched)) {
		control->offset = offset;
		control->bytes = bytes;
		smp_store_release(&control->held, data ? PROGRAM : ERASE);
		while (READ_ONCE(control->held) && READ_ONCE(control->watched))
			cpu_relax();
	}
	apply(offset + half, data ? data + half : NULL, half);
}

static int read_bytes(struct mtd_info *mtd, loff_t from, size_t bytes, size_t *done, u8 *data)
{
	memcpy(data, pages + from, bytes);
	*done = bytes;
	return 0;
}

static int program_pages(struct mtd_info *mtd, loff_t to, size_t bytes, size_t *done, const u8 *data)
{
	if (!IS_ALIGNED(to | bytes, mtd->writesize))
		return -EINVAL;
	for (*done = 0; *done < bytes; *done += mtd->writesize)
		change(to + *done, data + *done, mtd->writesize);
	return 0;
}

static int erase_blocks(struct mtd_info *mtd, struct erase_info *range)
{
	u32 done;

	if (!IS_ALIGNED(range->addr | range->len, mtd->erasesize))
		return -EINVAL;
	for (done = 0; done < range->len; done += mtd->erasesize)
		change(range->addr + done, NULL, mtd->erasesize);
	return 0;
}

/* None is bad, but UBI sets blocks aside only on a chip that can be asked. */
static int block_is_bad(struct mtd_info *mtd, loff_t offset)
{
	return 0;
}

/* As in rootfs/board/layout.sh and chip-pro.dtsi. */
static struct mtd_info chip = {
	.name = "ram_nand",
	.owner = THIS_MODULE,
	.type = MTD_NANDFLASH,
	.flags = MTD_CAP_NANDFLASH,
	.size = SZ_512M,
	.erasesize = SZ_256K,
	.writesize = SZ_4K,
	.writebufsize = SZ_4K,
	._read = read_bytes,
	._write = program_pages,
	._erase = erase_blocks,
	._block_isbad = block_is_bad,
};

static const struct mtd_partition partitions[] = {
	{ .name = "spl", .offset = MTDPART_OFS_APPEND, .size = SZ_4M, .mask_flags = MTD_WRITEABLE },
	{ .name = "unused", .offset = MTDPART_OFS_APPEND, .size = SZ_4M, .mask_flags = MTD_WRITEABLE },
	{ .name = "uboot", .offset = MTDPART_OFS_APPEND, .size = SZ_4M, .mask_flags = MTD_WRITEABLE },
	{ .name = "uboot-backup", .offset = MTDPART_OFS_APPEND, .size = SZ_4M, .mask_flags = MTD_WRITEABLE },
	{ .name = "UBI", .offset = MTDPART_OFS_APPEND, .size = MTDPART_SIZ_FULL },
};

static int __init start(void)
{
	pages = memremap(PAGES_ADDRESS, chip.size, MEMREMAP_WB);
	control = memremap(CONTROL_ADDRESS, sizeof(*control), MEMREMAP_WB);
	if (!pages || !control)
		return -ENOMEM;
	return mtd_device_register(&chip, partitions, ARRAY_SIZE(partitions));
}
module_init(start);

MODULE_DESCRIPTION("The CHIP Pro's NAND in spare RAM");
/* The kernel's name for MIT, where a module uses its GPL-only symbols. */
MODULE_LICENSE("Dual MIT/GPL");

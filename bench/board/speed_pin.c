// SPDX-License-Identifier: MIT
// Lets the guest move the sensor's pins by its own clock. test/image/pins.js does the same from the host.
#include <linux/io.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/of_address.h>
#include <linux/of_irq.h>

#define PE_DATA 0xa0
#define PG_DATA 0xe8
#define IRQ_ENABLE 0x210
#define IRQ_STATUS 0x214
/* PG13, which is also EINT13, and PE0. */
#define SPEED BIT(13)
#define DIRECTION BIT(0)

static void __iomem *registers;
static unsigned int irq;

/* Each write is an edge. It gives the two levels, speed first, such as "10". */
static int set_levels(const char *levels, const struct kernel_param *unused)
{
	writel(levels[1] == '1' ? DIRECTION : 0, registers + PE_DATA);
	writel(levels[0] == '1' ? SPEED : 0, registers + PG_DATA);
	if (readl(registers + IRQ_ENABLE) & SPEED) {
		writel(SPEED, registers + IRQ_STATUS);
		generic_handle_irq_safe(irq);
		writel(0, registers + IRQ_STATUS);
	}
	return 0;
}

static const struct kernel_param_ops operations = { .set = set_levels };
module_param_cb(levels, &operations, NULL, 0200);

static int __init start(void)
{
	struct device_node *controller = of_find_compatible_node(NULL, NULL, "nextthing,gr8-pinctrl");

	registers = of_iomap(controller, 0);
	irq = irq_of_parse_and_map(controller, 0);
	return registers && irq ? 0 : -ENODEV;
}
module_init(start);

MODULE_DESCRIPTION("The sensor's pins, for the benchmark");
/* The kernel's name for MIT, where a module uses its GPL-only symbols. */
MODULE_LICENSE("Dual MIT/GPL");

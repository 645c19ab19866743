/* SPDX-License-Identifier: Apache-2.0 */

#include "update/model_update.h"

#include <zephyr/drivers/flash.h>
#include <zephyr/drivers/flash/flash_simulator.h>
#include <zephyr/storage/flash_map.h>

#include "recognition/recognition.h"

BUILD_ASSERT(FIXED_PARTITION_SIZE(model_a_partition) >= QB_SLOT_BYTES &&
	     FIXED_PARTITION_SIZE(model_b_partition) >= QB_SLOT_BYTES);

static const struct device *const flash = FIXED_PARTITION_DEVICE(model_a_partition);
static const off_t offsets[QB_SLOT_COUNT] = {
	FIXED_PARTITION_OFFSET(model_a_partition),
	FIXED_PARTITION_OFFSET(model_b_partition),
};

static bool erase_page(unsigned int slot, uint32_t offset)
{
	return !flash_erase(flash, offsets[slot] + offset, QB_SLOT_PAGE_BYTES);
}

static bool write_slot(unsigned int slot, uint32_t offset, const uint8_t *data, size_t size)
{
	return !flash_write(flash, offsets[slot] + offset, data, size);
}

/* Models run where they lie. */
static const uint8_t *in_memory(off_t offset)
{
#ifdef CONFIG_FLASH_SIMULATOR
	size_t size;

	return (const uint8_t *)flash_simulator_get_memory(flash, &size) + offset;
#elif defined(CONFIG_SOC_SERIES_BSIM_NRFXX)
	/* The model of the flash gives the address of its pointer. */
	extern void *nrfhw_nmvc_flash_get_base_address(unsigned int instance);

	return *(const uint8_t **)nrfhw_nmvc_flash_get_base_address(0) + offset;
#else
	return (const uint8_t *)(CONFIG_FLASH_BASE_ADDRESS + offset);
#endif
}

void model_update_start(struct qb_update *update)
{
	static struct qb_update_port port = {
		.erase_page = erase_page,
		.write = write_slot,
		.load = recognition_load,
		.arena_bytes = CONFIG_BRACELET_ARENA_SIZE,
	};

	ARRAY_FOR_EACH(offsets, slot) {
		port.slots[slot] = in_memory(offsets[slot]);
	}
	qb_update_start(update, &port);
}

/* SPDX-License-Identifier: Apache-2.0 */

#include <zephyr/drivers/flash.h>
#include <zephyr/drivers/flash/flash_simulator.h>
#include <zephyr/storage/flash_map.h>

#include <qb/update.h>

#include "ble/access.h"
#include "ble/link.h"
#include "ble/uuids.h"
#include "recognition/recognition.h"
#include "update/model_update.h"

BUILD_ASSERT(FIXED_PARTITION_SIZE(model_a_partition) >= QB_SLOT_BYTES &&
	     FIXED_PARTITION_SIZE(model_b_partition) >= QB_SLOT_BYTES);

static const struct device *const flash = FIXED_PARTITION_DEVICE(model_a_partition);
static const off_t offsets[QB_SLOT_COUNT] = {
	FIXED_PARTITION_OFFSET(model_a_partition),
	FIXED_PARTITION_OFFSET(model_b_partition),
};
static struct qb_update update;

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

void model_update_start(void)
{
	static struct qb_update_port port = {
		.erase_page = erase_page,
		.write = write_slot,
		.load = recognition_load,
	};

	ARRAY_FOR_EACH(offsets, slot) {
		port.slots[slot] = in_memory(offsets[slot]);
	}
	qb_update_start(&update, &port);
}

static ssize_t write_update(struct bt_conn *conn, const struct bt_gatt_attr *attr,
			    const void *value, uint16_t size, uint16_t offset, uint8_t flags)
{
	link_transferring();
	return link_write_result(access_check_write(conn, offset, flags)
					 ?: qb_update_write(&update, value, size),
				 size);
}

BT_GATT_SERVICE_DEFINE(with_update_service, BT_GATT_PRIMARY_SERVICE(UUID_BRACELET(0x1f00)),
		       BT_GATT_CHARACTERISTIC(UUID_BRACELET(0x1f01), BT_GATT_CHRC_WRITE,
					      ACCESS_BONDED_WRITE, NULL, write_update, NULL));

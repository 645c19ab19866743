/* SPDX-License-Identifier: Apache-2.0 */

#include "storage/storage.h"

#include <zephyr/logging/log.h>
#include <zephyr/settings/settings.h>
#include <zephyr/sys/printk.h>

LOG_MODULE_REGISTER(storage);

struct key {
	char text[32];
};

static bool ready;

static struct key key_for(const char *name)
{
	struct key key;

	snprintk(key.text, sizeof(key.text), "qb/%s", name);
	return key;
}

void storage_start(void)
{
	const int error = settings_subsys_init();

	ready = !error;
	if (error) {
		LOG_ERR("Nothing can be stored (%d)", error);
	}
}

size_t storage_load(const char *name, uint8_t *value, size_t capacity)
{
	const ssize_t size = ready ? settings_load_one(key_for(name).text, value, capacity) : 0;

	return size > 0 && (size_t)size <= capacity ? size : 0;
}

bool storage_save(const char *name, const uint8_t *value, size_t size)
{
	return ready && !settings_save_one(key_for(name).text, value, size);
}

void storage_delete(const char *name)
{
	storage_save(name, NULL, 0);
}

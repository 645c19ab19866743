/* SPDX-License-Identifier: Apache-2.0 */

/* HCI over QEMU's UART, whose interrupt Zephyr's own driver never leaves. */

#define DT_DRV_COMPAT zephyr_bt_hci_uart

#include <zephyr/drivers/bluetooth.h>
#include <zephyr/drivers/uart.h>
#include <zephyr/kernel.h>

static const struct device *const uart = DEVICE_DT_GET(DT_INST_PARENT(0));
static bt_hci_recv_t deliver;

K_PIPE_DEFINE(received, 4096, 1);

static void on_uart(const struct device *dev, void *unused)
{
	for (uint8_t byte; uart_fifo_read(uart, &byte, 1) == 1;) {
		k_pipe_write(&received, &byte, 1, K_NO_WAIT);
	}
}

static uint8_t next_byte(void)
{
	uint8_t byte;

	k_pipe_read(&received, &byte, 1, K_FOREVER);
	return byte;
}

static void receive(void *unused_1, void *unused_2, void *unused_3)
{
	for (;;) {
		const bool is_event = next_byte() == BT_HCI_H4_EVT;
		const size_t header_size = is_event ? BT_HCI_EVT_HDR_SIZE : BT_HCI_ACL_HDR_SIZE;
		uint8_t header[BT_HCI_ACL_HDR_SIZE];

		for (size_t i = 0; i < header_size; i++) {
			header[i] = next_byte();
		}

		struct net_buf *buf = is_event ? bt_buf_get_evt(header[0], false, K_FOREVER)
					       : bt_buf_get_rx(BT_BUF_ACL_IN, K_FOREVER);

		net_buf_add_mem(buf, header, header_size);
		for (uint8_t left = header[is_event ? 1 : 2]; left; left--) {
			net_buf_add_u8(buf, next_byte());
		}
		deliver(DEVICE_DT_INST_GET(0), buf);
	}
}

K_THREAD_DEFINE(qemu_hci, 2048, receive, NULL, NULL, NULL, K_PRIO_COOP(6), 0, 0);

static int hci_open(const struct device *dev, bt_hci_recv_t recv)
{
	deliver = recv;
	uart_irq_callback_set(uart, on_uart);
	uart_irq_rx_enable(uart);
	return 0;
}

static int hci_send(const struct device *dev, struct net_buf *buf)
{
	while (buf->len) {
		uart_poll_out(uart, net_buf_pull_u8(buf));
	}
	net_buf_unref(buf);
	return 0;
}

static DEVICE_API(bt_hci, api) = {.open = hci_open, .send = hci_send};

DEVICE_DT_INST_DEFINE(0, NULL, NULL, NULL, NULL, POST_KERNEL, CONFIG_KERNEL_INIT_PRIORITY_DEVICE,
		      &api);

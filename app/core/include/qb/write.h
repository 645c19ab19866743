/* SPDX-License-Identifier: Apache-2.0 */

#pragma once

/* The verdict on a central's write. The values are ATT error codes, to be passed on as they are. */
enum qb_write_result {
	QB_WRITE_OK = 0x00,
	QB_WRITE_BAD_LENGTH = 0x0d,
	QB_WRITE_BAD_VALUE = 0x13,
};

/* The other ATT errors that a request can meet. */
enum qb_att_error {
	QB_ATT_READ_NOT_PERMITTED = 0x02,
	QB_ATT_WRITE_NOT_PERMITTED = 0x03,
	QB_ATT_NEEDS_AUTHENTICATION = 0x05,
	QB_ATT_UNLIKELY = 0x0e,
	QB_ATT_NEEDS_ENCRYPTION = 0x0f,
	QB_ATT_BAD_CONFIGURATION = 0xfd,
};

# SPDX-License-Identifier: Apache-2.0

description: |
  A reader of objects, such as RFID, NFC or a camera, that is enabled for a while at each grasp.

  The pin floats during a reset and in the bootloader, so give it a resistor to its inactive level.

  Example:

    reader {
      compatible = "qvar,object-reader";
      enable-gpios = <&gpio1 10 GPIO_ACTIVE_HIGH>;
      on-time-ms = <1500>;
    };

compatible: "qvar,object-reader"

properties:
  enable-gpios:
    type: phandle-array
    required: true
    description: On the processor's own GPIO, since it is also set from an interrupt.

  on-time-ms:
    type: int
    default: 1500
    description: How long the reader stays enabled after the latest grasp.

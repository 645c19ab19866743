"""Converts small Keras networks with random weights, as the fixtures of tests/host/networks.

It needs TensorFlow, and makes only the files that are missing:
build/keras-venv/bin/python tests/keras/make_fixtures.py
"""

from pathlib import Path

import keras
import numpy as np
import tensorflow as tf
from keras import layers as k

FOLDER = Path(__file__).parents[1] / "host" / "networks" / "converted"
WINDOW, IMAGE, FLAT, OUTPUTS = (12, 10), (12, 10, 1), (120,), 4

Norm, Mean = k.BatchNormalization, k.GlobalAveragePooling1D


def conv(filters=6, taps=3, padding="same", activation="relu", **options):
    return k.Conv1D(filters, taps, padding=padding, activation=activation, **options)


def chain(*steps, shape=WINDOW, batch=None, head="softmax"):
    x = first = keras.Input(shape, batch_size=batch)
    for step in steps:
        x = step(x)
    return keras.Model(first, k.Dense(OUTPUTS, activation=head)(x) if head else x)


def residual(x):
    x = conv()(x)
    return k.ReLU()(x + Norm()(conv(activation=None, use_bias=False)(x)))


def excitation(x):
    return x * k.Reshape((1, 6))(k.Dense(6, activation="sigmoid")(Mean()(x)))


def inception(x):
    x = k.Concatenate()([conv(3, 1)(x), conv(3, 5)(x), k.MaxPooling1D(3, 1, "same")(x)])
    return k.Concatenate()([Mean()(x), k.GlobalMaxPooling1D()(x)])


def causal(x):
    for rate in (1, 2, 4):
        x = x + conv(10, 2, "causal", dilation_rate=rate)(x)
    return x[:, -1]


def bottleneck(x):
    y = k.ReLU(6.0)(Norm()(k.Conv2D(8, 1, use_bias=False)(x)))
    y = k.ReLU(6.0)(Norm()(k.DepthwiseConv2D(3, padding="same", use_bias=False)(y)))
    return x + Norm()(k.Conv2D(5, 1, use_bias=False)(y))


def attention(x):
    weights = k.Softmax()(k.Flatten()(k.Dense(1)(x)))
    return keras.ops.sum(x * k.Reshape((12, 1))(weights), 1)


def ensemble(x):
    return k.Average()([k.Dense(OUTPUTS, activation="softmax")(x) for _ in range(2)])


# fmt: off
NETWORKS = {
    "separable": lambda: chain(
        conv(8, activation=None), Norm(), k.ReLU(), k.MaxPooling1D(2),
        k.SeparableConv1D(12, 3, padding="same", activation="relu"), Mean()),
    "separable_2d": lambda: chain(
        k.Reshape(IMAGE), k.Conv2D(5, 3, padding="same"), Norm(), k.ReLU(), k.AveragePooling2D(2),
        k.SeparableConv2D(8, 3, padding="same", activation="relu"), k.GlobalAveragePooling2D()),
    "dense": lambda: chain(k.Flatten(), k.Dense(8, "relu"), k.Dropout(0.2), k.Dense(8, "relu")),
    "unpadded": lambda: chain(conv(padding="valid"), conv(5, 3, "valid", strides=2), k.Flatten()),
    "logits": lambda: chain(
        k.Dense(8, "relu"), Norm(), k.Dense(8, "relu6", use_bias=False), shape=FLAT, head="linear"),
    "log_softmax": lambda: chain(k.Flatten(), head="log_softmax"),
    "sigmoid": lambda: chain(k.Flatten(), k.Dense(6, "tanh"), head="sigmoid"),
    "ensemble": lambda: chain(Mean(), ensemble, head=None),
    "late_norms": lambda: chain(
        Norm(), conv(), Norm(), k.AveragePooling1D(3, 2, "same"), conv(6, 4, strides=2), Norm(),
        k.GlobalMaxPooling1D(), Norm()),
    "normalised": lambda: chain(
        k.Normalization(mean=np.linspace(-1, 1, 10), variance=np.linspace(0.5, 2, 10)),
        k.Rescaling(0.5, 0.1), conv(activation=None), k.LeakyReLU(0.1), k.Flatten()),
    "dilated": lambda: chain(
        conv(dilation_rate=2), k.SeparableConv1D(6, 2, padding="same", dilation_rate=5),
        conv(padding="valid", dilation_rate=3), k.Flatten()),
    "dilated_batch_of_one": lambda: chain(conv(dilation_rate=2), k.Flatten(), batch=1),
    "dilated_2d": lambda: chain(
        k.Conv2D(4, 3, padding="same", dilation_rate=2, activation="relu"),
        k.DepthwiseConv2D(3, dilation_rate=(2, 1)), k.GlobalMaxPooling2D(), shape=IMAGE),
    "depthwise": lambda: chain(
        k.DepthwiseConv1D(3, padding="same", depth_multiplier=2, activation="relu6"),
        k.DepthwiseConv1D(3, strides=2), conv(groups=2), k.Flatten()),
    "residual": lambda: chain(residual, k.MaxPooling1D(), residual, Mean()),
    "excitation": lambda: chain(conv(activation="swish"), excitation, Mean()),
    "inception": lambda: chain(inception),
    "causal": lambda: chain(causal),
    "bottleneck": lambda: chain(
        k.Conv2D(5, 3, 2, "same"), bottleneck, k.GlobalAveragePooling2D(keepdims=True),
        k.Conv2D(OUTPUTS, 1), k.Flatten(), k.Softmax(), shape=IMAGE, head=None),
    "cropped": lambda: chain(
        k.ZeroPadding2D(((0, 1), (2, 1))), k.Conv2D(4, (4, 3), 2),
        k.MaxPooling2D((3, 1), 2, "same"), k.Cropping2D(((1, 0), (0, 0))), k.Flatten(),
        shape=IMAGE),
    "attention": lambda: chain(k.Dense(6, "relu"), attention),
    "permuted": lambda: chain(k.Permute((2, 1)), k.ReLU(), conv(), k.Flatten()),
    "refused_elu": lambda: chain(conv(activation="elu"), Mean()),
    "refused_recurrent": lambda: chain(k.LSTM(4)),
    "refused_hungry": lambda: chain(
        k.Conv2D(160, 1), k.GlobalMaxPooling2D(), shape=IMAGE),
    "refused_dynamic_range": lambda: chain(k.Flatten(), k.Dense(9)),
    "refused_transposed": lambda: chain(k.Flatten(), shape=WINDOW[::-1]),
}
# fmt: on
# The first network again, converted in other ways.
MODES = (
    "float_ends",
    "uint8_ends",
    "per_tensor",
    "refused_float",
    "refused_float16",
    "refused_int16",
)


def convert(name):
    keras.utils.set_random_seed(0)
    random = np.random.default_rng(0)
    network = NETWORKS.get(name, NETWORKS["separable"])()
    for weight in network.weights:
        if weight.name in ("bias", "beta", "moving_mean"):
            weight.assign(random.normal(0, 0.2, weight.shape))
        if weight.name in ("gamma", "moving_variance"):
            weight.assign(random.uniform(0.5, 1.5, weight.shape))
    x = random.normal(0.4, 1.2, (64, 1, *network.input_shape[1:])).clip(-3, 5.3).astype("f4")
    converter, ops = tf.lite.TFLiteConverter.from_keras_model(network), tf.lite.OpsSet
    converter.optimizations = [] if name == "refused_float" else [tf.lite.Optimize.DEFAULT]
    converter._experimental_disable_per_channel = name == "per_tensor"
    if name == "refused_float16":
        converter.target_spec.supported_types = [tf.float16]
    elif name == "refused_recurrent":
        converter.target_spec.supported_ops = [ops.TFLITE_BUILTINS, ops.SELECT_TF_OPS]
        converter._experimental_lower_tensor_list_ops = False
    elif name not in ("refused_float", "refused_dynamic_range"):
        converter.representative_dataset = lambda: ([window] for window in x)
        if name == "refused_int16":
            wide = ops.EXPERIMENTAL_TFLITE_BUILTINS_ACTIVATIONS_INT16_WEIGHTS_INT8
            converter.target_spec.supported_ops = [wide]
        elif name != "float_ends":
            converter.target_spec.supported_ops = [ops.TFLITE_BUILTINS_INT8]
            ends = tf.uint8 if name == "uint8_ends" else tf.int8
            converter.inference_input_type = converter.inference_output_type = ends
    return converter.convert()


if __name__ == "__main__":
    for name in (*NETWORKS, *MODES):
        if not (path := FOLDER / f"{name}.tflite").exists():
            path.write_bytes(convert(name))

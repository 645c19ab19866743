"""Train a network in Keras on exported windows, and convert it to INT8.

bracelet export data/mine --out windows.npz
python examples/train_in_keras.py windows.npz keras.tflite
bracelet adopt keras.tflite --windows windows.npz --out mine.tflite
"""

import argparse
from pathlib import Path

import keras
import numpy as np
import tensorflow as tf
from keras import layers

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("windows", type=Path)
parser.add_argument("out", type=Path)
parser.add_argument("--epochs", type=int, default=10)
arguments = parser.parse_args()

with np.load(arguments.windows) as windows:
    x, y, labels = windows["x"], windows["y"], windows["labels"]

keras.utils.set_random_seed(0)
network = keras.Sequential(
    [
        keras.Input(x.shape[1:]),
        layers.Conv1D(32, 3, padding="same", use_bias=False),
        layers.BatchNormalization(momentum=0.9),
        layers.ReLU(),
        layers.MaxPooling1D(2),
        layers.SeparableConv1D(64, 5, padding="same", activation="relu"),
        layers.GlobalAveragePooling1D(),
        layers.Dense(len(labels), activation="softmax"),
    ]
)
network.compile(keras.optimizers.Adam(3e-3), "sparse_categorical_crossentropy", metrics=["acc"])
network.fit(x, y, batch_size=128, epochs=arguments.epochs, verbose=2)

converter = tf.lite.TFLiteConverter.from_keras_model(network)
converter.optimizations = [tf.lite.Optimize.DEFAULT]
converter.representative_dataset = lambda: ([window[None]] for window in x[:500])
converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS_INT8]
converter.inference_input_type = converter.inference_output_type = tf.int8
arguments.out.write_bytes(converter.convert())

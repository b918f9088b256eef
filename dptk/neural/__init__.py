"""This package scores arcs, labels and tags with neural networks.

Its own modules hold a network over a frozen pretrained encoder, and `compact` holds one that needs no encoder. A module
that imports torch needs the extra `neural`, so it is imported only when it is used.
"""

import os

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # ONNX Runtime reads this when it is first imported

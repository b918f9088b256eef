"""This package scores arcs, labels and tags with a small network over a frozen pretrained encoder.

Only `config` and `extra` can be imported without the extra `neural`.
"""

import os

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # ONNX Runtime reads this when it is first imported

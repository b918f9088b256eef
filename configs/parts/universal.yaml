# The stages after the parser. Each is trained only on a treebank of Universal Dependencies that has what it needs.
mender: {slips: 0.003}
enhancer: {least_gain: 2}

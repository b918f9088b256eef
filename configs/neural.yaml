description: The most accurate preset, a pretrained multilingual encoder with biaffine scorers; needs the extra neural
extends: [parts/tokeniser.yaml, parts/normaliser.yaml, parts/universal.yaml]
system: neural

encoder:
  name: FacebookAI/xlm-roberta-base

"""A config file may also give defaults to the commands' options. This module tells those keys from a system's own."""

from dptk.config.settings import Key, Settings, dotted

# A section with a command's name holds its options.
COMMAND_SECTIONS = frozenset(
    "align check combine compile convert diff eval fetch get info oracle parse run serve speed view".split()  # noqa: SIM905
)
_READING = "from", "columns"
_TRAINING = "output", "init", "teacher", "unlabelled", "unlabelled_from", "teacher_output", "taught", "lexicon"
_RESUMING = "force", "resume", "fold", "checkpoint_interval"
# Systems have the sections `train` and `rerank` too, so the options in those are listed.
LISTED_KEYS = frozenset(
    {
        *("threads", "seed", "encoding", "quiet", "debug", "head_rules", "data.train", "data.dev"),
        *(f"train.{name}" for name in (*_READING, *_TRAINING, *_RESUMING)),
        *(f"rerank.{name}" for name in (*_READING, "output", "shard")),
    }
)


def is_option(key: Key) -> bool:
    return key[0] in COMMAND_SECTIONS or dotted(key) in LISTED_KEYS


def without_options(settings: Settings) -> Settings:
    return settings.keeping([key for key, _ in settings.leaves() if not is_option(key)])

"""The command line: a thin module per command, importing its work only when it runs."""

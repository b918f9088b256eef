"""This package holds the stages after the parser, which keep the rules of UD and add its enhanced graphs."""

"""This package serves models over HTTP, in the REST protocol of UDPipe."""

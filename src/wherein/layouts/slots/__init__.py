"""One module for each way to store a field. A slot writes its keys, reads them back, and moves tests onto them.

`choice.py` picks the slot for each field, from its type and from what the store declares.
"""

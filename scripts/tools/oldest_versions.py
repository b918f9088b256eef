"""Print pip constraints that hold each library that users install at the oldest version that dptk allows."""

import re
from importlib.metadata import requires

for requirement in requires("dptk") or ():
    bound = re.match(r"([\w-]+)(?:\[.*\])?>=([\d.]+)", requirement)
    if bound and not re.search("test|lint|benchmark", requirement.partition(";")[2]):
        print(f"{bound[1]}=={bound[2]}")

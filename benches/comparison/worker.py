"""fractile in a process of its own, so that another revision or instruction set can be timed.

As a script it reads a request a line, and answers each with the seconds and the probability.
"""

import functools
import json
import os
import subprocess
import sys
import time
import warnings


class Worker:
    """`environment` is added to this process's own."""

    def __init__(self, **environment):
        self._process = subprocess.Popen(
            [sys.executable, __file__],
            env={**os.environ, **environment},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate()

    def run(self, method, definition, **options):
        print(json.dumps([method, definition, options]), file=self._process.stdin, flush=True)
        answer = self._process.stdout.readline()
        return json.loads(answer) if answer else sys.exit(f"`{method}` failed in a worker.")


def serve():
    import fractile as fr

    warnings.simplefilter("ignore")
    built = functools.cache(lambda text: fr.Problem.from_dict(json.loads(text)))
    for method, definition, options in map(json.loads, sys.stdin):
        problem = built(json.dumps(definition))
        started = time.perf_counter()
        pf = getattr(fr, method)(problem, threads=1, progress=False, **options).pf
        print(json.dumps([time.perf_counter() - started, pf]), flush=True)


if __name__ == "__main__":
    serve()
